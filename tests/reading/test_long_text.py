"""A parquet file can hold a long text once, and repeat it for nothing."""

import io

import pandas as pd
import pytest

from support import china


@pytest.mark.parametrize(("length", "rule"), [(900, "limit"), (90, "columns")])
def test_long_text_that_is_repeated_is_refused_before_it_is_spelt_out(hub, length, rule):
    hub.edit_json("hub-config/admin.json", file_format=["parquet"])
    table = pd.DataFrame(china.rows() * 500).assign(note="a" * length)
    content = io.BytesIO()
    table.to_parquet(content)
    assert rule in hub.check(content.getvalue(), china.FORECAST.replace(".csv", ".parquet")).rules()
