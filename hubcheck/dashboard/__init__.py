"""A static site that needs no server and no network. It offers `write_dashboard`."""
