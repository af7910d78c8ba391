"""A team's commands: `template`, `fix`, `fill`, `preview`, and the library's `from_samples` and `save`."""
