"""From bytes to tables and YAML documents with line numbers, wherever the bytes are kept."""
