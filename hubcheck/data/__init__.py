"""What a hub holds: forecasts, observations and models' metadata, and one way to ask each question."""
