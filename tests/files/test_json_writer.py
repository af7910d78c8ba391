"""Adding to JSON that a person has laid out."""

import pytest

from hubcheck.files.json_writer import with_items_added


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ('{"a": ["x"]}', '{"a": ["x", "y", "z"]}'),
        ('{"a": null /* None yet. */}', '{"a": ["y", "z"] /* None yet. */}'),
        ('{"a": [ ]}', '{"a": ["y", "z"]}'),
        ('{"b": [1]\n}', '{"b": [1], "a": ["y", "z"]\n}'),
        (
            '{"a": [\r\n\t"w",\r\n\t"x" // Last.\r\n]}',
            '{"a": [\r\n\t"w",\r\n\t"x", // Last.\r\n\t"y",\r\n\t"z"\r\n]}',
        ),
        ('{"a": [\n  "w", "x"\n]}', '{"a": [\n  "w", "x",\n  "y", "z"\n]}'),
    ],
)
def test_only_the_items_are_added(before, after):
    assert with_items_added(before, ("a",), ["y", "z"]) == after
