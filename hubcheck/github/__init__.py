"""The bot. Nothing else imports PyGithub."""
