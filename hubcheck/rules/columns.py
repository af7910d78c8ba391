"""A table's columns. These findings come up in `reading/`, while the header is matched."""

from hubcheck.findings import Family
from hubcheck.rules.registry import Step, rule

rule("columns", family=Family.COLUMNS, blocks=[Step.FIX_OF_TYPED_FILE])
rule("swapped-columns", family=Family.COLUMNS, blocks=[Step.FIX])
rule("wide-table", family=Family.COLUMNS, blocks=[Step.FIX])
rule("merged-cells", family=Family.COLUMNS, blocks=[Step.FIX])
rule("column-name", family=Family.COLUMNS)
rule("index-column", family=Family.COLUMNS)
rule("empty-columns", family=Family.COLUMNS)
rule("column-type", family=Family.COLUMNS)
