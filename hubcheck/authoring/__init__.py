"""Help with writing a submission: `fix` and `template`."""
