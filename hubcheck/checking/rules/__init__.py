"""The rules: functions from a file to findings. Nothing here prints or writes.

Importing a family's module declares its rules in `registry`. Those on the configuration are declared in
`checking/configuration/rules/`.
"""

from importlib import import_module

_FAMILIES = ("names", "rows", "values", "samples", "plausibility", "hub", "metadata", "target", "review")
for _module in ("raised_elsewhere", *_FAMILIES):
    import_module(f"{__name__}.{_module}")
