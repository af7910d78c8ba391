"""Importing surveillance data as target data. It offers `import_target` and `partition_series`."""
