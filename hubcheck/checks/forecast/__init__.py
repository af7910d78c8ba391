"""The rules for what a forecast says, one file a family."""
