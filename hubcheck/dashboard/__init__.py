"""A static site that needs no server or network. It offers `score_for_dashboard` and `write_dashboard`."""
