"""All of the week's work, in one command."""
