"""The rules whose findings come up while a file is read, or while its time is judged."""

from hubcheck.checking.rules.registry import Step, rule
from hubcheck.findings import Family

rule(
    "limit",
    family=Family.FORMAT,
    blocks=[Step.FIX],
    raised_in=["files.limits", "files.readers", "files.workbook", "github.bot.verdict"],
)


rule(
    "empty",
    family=Family.FORMAT,
    blocks=[Step.FIX],
    raised_in=[
        "files.readers",
        "files.workbook",
        "files.csv.header",
        "reading.header",
        "reading.metadata_file",
    ],
)
rule("not-text", family=Family.FORMAT, raised_in=["files.formats", "files.encoding"])
rule("damaged", family=Family.FORMAT, raised_in=["files.readers", "files.workbook"])
rule("encoding", family=Family.FORMAT, blocks=[Step.FIX], raised_in=["files.encoding"])
rule(
    "conflict", family=Family.FORMAT, blocks=[Step.FIX], raised_in=["files.csv.records", "files.yaml.reader"]
)
rule("separator", family=Family.FORMAT, raised_in=["files.csv.header"])
rule("header", family=Family.FORMAT, blocks=[Step.FIX], raised_in=["files.csv.header", "reading.padding"])
rule(
    "ragged-row", family=Family.FORMAT, raised_in=["files.csv.reader", "files.csv.records", "reading.header"]
)
rule("empty-rows", family=Family.FORMAT, raised_in=["reading.padding"])
rule("yaml-syntax", family=Family.FORMAT, raised_in=["files.yaml.reader", "reading.metadata_file"])
rule("yaml-typing", family=Family.FORMAT, raised_in=["files.yaml.values"])
rule("yaml-repeated-key", family=Family.FORMAT, raised_in=["files.yaml.reader"])

rule(
    "columns",
    family=Family.COLUMNS,
    blocks=[Step.FIX_OF_TYPED_FILE],
    raised_in=["files.csv.reader", "reading.header", "reading.settled_columns"],
)
rule("swapped-columns", family=Family.COLUMNS, blocks=[Step.FIX], raised_in=["reading.header"])
rule(
    "wide-table",
    family=Family.COLUMNS,
    blocks=[Step.FIX],
    raised_in=["reading.wide_table", "reading.sheet_faults"],
)
rule("merged-cells", family=Family.COLUMNS, blocks=[Step.FIX], raised_in=["reading.merged_cells"])
rule("column-name", family=Family.COLUMNS, raised_in=["reading.header"])
rule("index-column", family=Family.COLUMNS, raised_in=["reading.padding"])
rule("empty-columns", family=Family.COLUMNS, raised_in=["reading.padding"])
rule(
    "column-type",
    family=Family.COLUMNS,
    raised_in=["files.readers", "reading.header", "reading.spelling", "reading.stored_types"],
)

rule("spelling", family=Family.CELLS, raised_in=["reading.spelling"])
rule("date-format", family=Family.CELLS, raised_in=["reading.spelling"])
rule("number-format", family=Family.CELLS, raised_in=["reading.spelling"])
rule("ambiguous", family=Family.CELLS, raised_in=["reading.spelling"])
rule("not-a-number", family=Family.CELLS, raised_in=["reading.spelling"])
NOT_ALLOWED = rule("not-allowed", family=Family.CELLS)
rule(
    "round-mismatch",
    family=Family.CELLS,
    blocks=[Step.SCORING, Step.FIX_OF_TYPED_FILE],
    raised_in=["reading.round_column"],
)
rule(
    "end-date",
    family=Family.CELLS,
    blocks=[Step.SCORING, Step.FIX_OF_TYPED_FILE],
    raised_in=["reading.end_dates", "reading.whole_columns"],
)

DEADLINE = rule(
    "deadline", family=Family.DEADLINE, raised_in=["deadline.judgement", "deadline.fair_deadline"]
)
SUPERSEDED = rule("superseded", family=Family.DEADLINE, raised_in=["deadline.fair_deadline"])
WITHDRAWN = rule(
    "withdrawn", family=Family.DEADLINE, blocks=[Step.AUTO_MERGE], raised_in=["deadline.withdrawals"]
)
rule("waiver", family=Family.DEADLINE, raised_in=["github.bot.waivers"])
