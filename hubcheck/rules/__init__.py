"""The rules: functions from a file to findings. Nothing here prints or writes.

Each family has a module of its name, and importing that declares its rules in `registry`.
"""

from importlib import import_module

from hubcheck.findings import Family

for _family in Family:
    import_module(f"{__name__}.{_family}")
