"""Checking a hub's configuration, and trying a change to it. `checking` and `proposal` are the ways in."""
