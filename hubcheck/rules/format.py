"""The file's format. These findings come up in `files/` and `reading/`, while the file is read."""

from hubcheck.findings import Family
from hubcheck.rules.registry import Step, rule

rule("limit", family=Family.FORMAT, blocks=[Step.FIX])
rule("empty", family=Family.FORMAT, blocks=[Step.FIX])
rule("not-text", family=Family.FORMAT)
rule("damaged", family=Family.FORMAT)
rule("encoding", family=Family.FORMAT, blocks=[Step.FIX])
rule("conflict", family=Family.FORMAT, blocks=[Step.FIX])
rule("separator", family=Family.FORMAT)
rule("header", family=Family.FORMAT, blocks=[Step.FIX])
rule("ragged-row", family=Family.FORMAT)
rule("empty-rows", family=Family.FORMAT)
rule("yaml-syntax", family=Family.FORMAT)
rule("yaml-typing", family=Family.FORMAT)
rule("yaml-repeated-key", family=Family.FORMAT)
