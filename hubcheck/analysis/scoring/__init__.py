"""Scores. `Scorer.score` works out each forecast's, and `Scored.rank` each model's.

The command streams files through them in `hub_scores`, and `library` gives them a caller's table.
"""
