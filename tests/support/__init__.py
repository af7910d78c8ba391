"""What the tests build their synthetic hubs, files and servers from."""
