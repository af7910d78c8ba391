"""Which column is which, where the names in the header do not tell, or tell wrongly."""

import difflib
import math
from itertools import product

from hubcheck.columns import Column, has_repeats
from hubcheck.hub.cells import spell
from hubcheck.reading.expected import Sample

# With more ways than this to match the names to the columns, none is plainly the right one.
_MOST_ARRANGEMENTS = 1000


def stand_ins(sample: Sample, named: dict[str, int]) -> dict[str, int]:
    """Return for each missing column the position of an unknown one whose cells suit it.

    Of several, the one with the likeliest name is taken. Any number suits `value`, so the column with the
    fewest candidates chooses first.
    """
    names = sample.table.names
    unknown = [position for position, name in enumerate(names) if name not in named]
    candidates = {}
    for name in sample.expected.required:
        if name not in named:
            candidates[name] = [other for other in unknown if sample.share_that_suits(other, name) > 0.5]

    found: dict[str, int] = {}
    for name in sorted(candidates, key=lambda name: len(candidates[name])):
        free = [position for position in candidates[name] if position not in found.values()]
        likeness = [difflib.SequenceMatcher(None, name, names[position][:100]).ratio() for position in free]
        if free:
            found[name] = free[likeness.index(max(likeness))]
    return found


def swapped(sample: Sample, named: dict[str, int]) -> dict[str, int]:
    """Return the true position of each column whose cells stand under another column's name."""
    could_hold = sample.expected.could_hold
    last_row = sample.table.rows - 1
    if all(could_hold(name, sample.cell(position, last_row)) for name, position in named.items()):
        return {}

    candidates = []
    for name, own_position in named.items():
        others = [position for position in named.values() if position != own_position]
        # An empty cell is no evidence, though it suits any column that may be NA.
        filled = [position for position in others if all(sample.cells(position))]
        suitable = [position for position in filled if sample.share_that_suits(position, name) == 1]
        may_stay = not suitable or sample.share_that_suits(own_position, name) > 0.5
        candidates.append([own_position, *suitable] if may_stay else suitable)
    if math.prod(map(len, candidates)) > _MOST_ARRANGEMENTS:
        return {}

    arrangements = []
    for positions in product(*candidates):
        if len(set(positions)) == len(positions):
            pairs = zip(named, positions, strict=True)
            arrangements.append({name: position for name, position in pairs if position != named[name]})
    fewest_moves = min(map(len, arrangements), default=0)
    simplest = [moves for moves in arrangements if len(moves) == fewest_moves]
    is_plain = len(simplest) == 1 and simplest[0] and _would_mend(sample, named, simplest[0])
    return simplest[0] if is_plain else {}


def _would_mend(sample: Sample, named: dict[str, int], moves: dict[str, int]) -> bool:
    """Say whether moving the columns mends them in every row, and makes no two rows the same."""
    expected = sample.expected
    if expected.sample_ids in moves:
        # Any numbers pass for sample ids, so only rows of other output types can show that they moved.
        others = [position for name, position in (named | moves).items() if name != expected.sample_ids]
        if any(set(sample.cells(position)) == {"sample"} for position in others):
            return False
    positions = {name: position for name, position in (named | moves).items() if name != expected.values}
    columns = {
        name: Column.from_arrow(sample.table.columns[position]) for name, position in positions.items()
    }
    for name in moves.keys() & columns.keys():
        if not all(expected.could_hold(name, spell(cell) or "") for cell in columns[name].present()):
            return False
    return expected.values not in moves or not has_repeats(columns.values(), sample.table.rows)
