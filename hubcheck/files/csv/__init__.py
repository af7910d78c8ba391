"""CSV bytes to a table, however the file was saved. `reader` is the way in."""
