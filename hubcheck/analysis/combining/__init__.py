"""Ensembles. `combine_rows` combines members' rows, by a method of `methods`.

`library` gives it a caller's table, and `for_the_hub` a round's files.
"""
