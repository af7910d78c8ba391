"""From files to findings.

It offers `Checker`, the library's `check` and `check_table`, and `check_changes` for a pull request.
"""
