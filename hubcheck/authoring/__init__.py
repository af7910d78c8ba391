"""A team's commands: `template`, `fix`, and the library's `from_samples` and `save`."""
