"""What a hub asks for: its configuration, its rows and metadata, its paths and deadlines."""
