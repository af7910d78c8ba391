"""Help with writing a hub's files: `fix`, `template` and `rounds`."""
