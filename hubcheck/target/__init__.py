"""Importing surveillance data as target data."""
