"""A round's own work.

It offers `write_baseline`, `plan_closing` and `close_round`, `verify_hub`, `extend_rounds`, and `run_week`.
"""
