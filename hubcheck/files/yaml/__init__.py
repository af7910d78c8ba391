"""YAML text to data that remembers its lines. `reader` is the way in, and `repair` mends typing."""
