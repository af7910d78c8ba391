"""Reading the findings of a check."""


def said(outcome):
    """The message and the count of each error."""
    return [(found["message"], found["count"]) for found in outcome.findings if found["severity"] == "error"]


def finding_of(outcome, rule):
    (finding,) = [found for found in outcome.findings if found["rule"] == rule]
    return finding
