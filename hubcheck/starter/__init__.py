"""Setting a hub up. It offers `start_hub` for `init`, and `adopt_hub`."""
