"""Setting a published ensemble beside the one that was built again, row by row."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hubcheck.analysis import frames
from hubcheck.analysis.combining.for_the_hub import rows_to_combine
from hubcheck.analysis.usable_rows import Submission
from hubcheck.columns import Floats, Mask
from hubcheck.errors import HubcheckError
from hubcheck.hub.hub import Hub
from hubcheck.hub.roles import Roles
from hubcheck.rounds.ensemble import Ensemble
from hubcheck.texts import Few, Name, Text, few_names

# Sums in another order, or in single precision, differ by less than this share.
_NOISE = 2e-7
_MOST_DECIMALS = 6
# A last place that is over this share of the usual value is no rounding: it would hide any difference.
_COARSEST_ROUNDING = 0.2
OURS = "#ours"
TOLERANCE = "#tolerance"


@dataclass(frozen=True)
class RowComparison:
    """`rows` are the published ones, each with the value that was built again, if any, and its tolerance."""

    # The columns that tell rows apart.
    keys: list[str]
    rows: pd.DataFrame
    # The rows that only the new ensemble has, without those of a target or horizon that the hub leaves out.
    unpublished: pd.DataFrame
    # The published rows that the hub's own rules do not allow, or that stand twice.
    faulty_count: int
    # What was allowed for.
    remarks: list[Text]

    @classmethod
    def of(cls, hub: Hub, published: Submission, ensemble: Ensemble, *, is_exact: bool) -> "RowComparison":
        """Compare two ensembles. One made by other software may be rounded, or leave out whole targets."""
        rules = hub.row_rules(published.name.round_id)
        keys = [*rules.round.task_ids, "output_type", "output_type_id"]
        theirs = rows_to_combine(published).as_frame()[[*keys, "value"]]
        faulty_count = published.count_of_lost_rows(()) + int(theirs.duplicated(keys).sum())
        theirs = theirs.drop_duplicates(keys).reset_index(drop=True)
        tables = [rows for name, rows in ensemble.tables.items() if name.pattern == published.name.pattern]
        ours = (tables[0] if tables else theirs.iloc[:0])[[*keys, "value"]].astype(
            dict.fromkeys(keys, object)
        )

        remarks = []
        if not is_exact:
            is_a_sample = theirs["output_type"] == "sample"
            if is_a_sample.all():
                raise HubcheckError(Text("verify.samples", count=len(theirs)))
            if is_a_sample.any():
                remarks.append(Text("verify.samples", count=int(is_a_sample.sum())))
            theirs, ours = theirs[~is_a_sample], ours[ours["output_type"] != "sample"]
            ours, on_left_out = _without_what_is_left_out(ours, theirs, rules.roles)
            remarks += on_left_out

        rows = theirs.merge(ours.rename(columns={"value": OURS}), "left", on=keys)
        noise = _NOISE * rows["value"].abs() + 1e-12
        rows[TOLERANCE] = noise if is_exact else np.maximum(noise, _rounding(rows, rules.roles))
        comparison = cls(keys, rows, ours[~frames.is_among(ours, theirs[keys])], faulty_count, remarks)
        if ((rows["value"] - rows[OURS]).abs() > noise).any():
            remarks.append(Text("verify.rounded"))
        return comparison

    def agrees_with(self, values: Floats) -> Mask:
        """Mark the published rows that some values give."""
        return np.asarray(np.abs(self.rows["value"].to_numpy() - values) < self.rows[TOLERANCE].to_numpy())

    @cached_property
    def differs(self) -> Mask:
        return ~self.agrees_with(self.rows[OURS].to_numpy(float))

    @property
    def row_count(self) -> int:
        return len(self.rows) + len(self.unpublished) + self.faulty_count

    @property
    def differing_count(self) -> int:
        return int(self.differs.sum()) + len(self.unpublished) + self.faulty_count

    @property
    def is_the_same(self) -> bool:
        return self.differing_count == 0 and len(self.rows) > 0

    @property
    def details(self) -> list[Text]:
        """Say where the rows differ, and by how much at most."""
        lines = []
        is_absent = self.rows[OURS].isna().to_numpy()
        others = self.rows[self.differs & ~is_absent]
        if len(others):
            row = others.iloc[int((others["value"] - others[OURS]).abs().argmax())]
            figures = {"theirs": float(f"{row['value']:.8g}"), "ours": float(f"{row[OURS]:.8g}")}
            lines.append(
                Text(
                    "verify.values",
                    count=len(others),
                    where=self._shared_by(others),
                    task=self._shared_by(row.to_frame().T),
                    **figures,
                )
            )
        for key, rows in (
            ("verify.only-theirs", self.rows[is_absent]),
            ("verify.only-ours", self.unpublished),
        ):
            if len(rows):
                lines.append(Text(key, count=len(rows), where=self._shared_by(rows)))
        if self.faulty_count:
            lines.append(Text("verify.faulty", count=self.faulty_count))
        return lines

    def _shared_by(self, rows: pd.DataFrame) -> Few | Text:
        """Name the cells that some rows share, and others do not."""
        everything = pd.concat([self.rows, self.unpublished])
        cells = [
            Text("cell", name=Name(name), value=rows[name].fillna("NA").iloc[0])
            for name in self.keys
            if rows[name].nunique(dropna=False) == 1 < everything[name].nunique(dropna=False)
        ]
        return Few(cells, len(cells)) if cells else Text("verify.anywhere")


def _without_what_is_left_out(
    ours: pd.DataFrame, theirs: pd.DataFrame, roles: Roles
) -> tuple[pd.DataFrame, list[Text]]:
    """Drop each target that the hub does not publish, and each output type, horizon and place of a target.

    A file that lacks half of its horizons or places is cut short, and nothing of that is dropped.
    """
    kinds = [*roles.targets, "output_type"]
    others = [name for name in (roles.horizon, *roles.subjects) if name and name not in kinds]
    remarks = []
    for columns in (roles.targets, kinds, *([*kinds, name] for name in others)):
        is_left_out = ~frames.is_among(ours, theirs[columns]) if columns else np.zeros(len(ours), bool)
        most_left_out = 1 if len(columns) <= len(kinds) else 0.5
        if is_left_out.any() and is_left_out.mean() < most_left_out:
            cells = few_names(ours.loc[is_left_out, columns[-1]].fillna("NA"))
            remarks.append(
                Text("verify.left-out", count=int(is_left_out.sum()), name=Name(columns[-1]), cells=cells)
            )
            ours = ours[~is_left_out]
    return ours, remarks


def _rounding(rows: pd.DataFrame, roles: Roles) -> "pd.Series[float]":
    """Return the unit of each target's last published decimal place, or 0 if it is not rounded.

    Hubs round in ways of their own, such as down below the median and up above it.
    """

    def unit_of(values: "pd.Series[float]") -> float:
        for decimals in range(_MOST_DECIMALS + 1):
            if (values == values.round(decimals)).all():
                # A hair under the unit, since 0.3 - 0.2 is under 0.1 to a computer.
                unit = 0.999_999 * 0.1**decimals if decimals else 1.0
                return unit if unit <= _COARSEST_ROUNDING * values.abs().mean() else 0.0
        return 0.0

    return rows.groupby([*roles.targets, "output_type"], dropna=False)["value"].transform(unit_of)
