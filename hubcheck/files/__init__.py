"""From bytes to tables and YAML documents with line numbers, wherever the bytes are kept.

It offers `HubFiles` in `sources`, `read_table` in `readers`, `table_bytes` and `write_atomically`.
"""
