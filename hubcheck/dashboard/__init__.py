"""A static site that needs no server and no network."""
