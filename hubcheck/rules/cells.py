"""Single cells. These findings come up in `reading/`, which goes on with the cell that was meant."""

from hubcheck.findings import Family
from hubcheck.rules.registry import Step, rule

rule("spelling", family=Family.CELLS)
rule("date-format", family=Family.CELLS)
rule("number-format", family=Family.CELLS)
rule("ambiguous", family=Family.CELLS)
rule("not-a-number", family=Family.CELLS)
NOT_ALLOWED = rule("not-allowed", family=Family.CELLS)
rule("round-mismatch", family=Family.CELLS, blocks=[Step.SCORING])
rule("end-date", family=Family.CELLS, blocks=[Step.SCORING])
