"""Scores: a table of metrics, each forecast's scores, and leaderboards."""
