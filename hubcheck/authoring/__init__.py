"""Help with writing a hub's files: `fix`, `template`, `rounds`, `from_samples` and `save`."""
