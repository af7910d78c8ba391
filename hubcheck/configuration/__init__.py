"""Checking a hub's configuration, and trying a change to it before it is merged."""
