"""The hub's work after the deadline. Nothing else imports pandas."""
