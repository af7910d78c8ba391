"""All that talks to GitHub: `bot/`, `submit/`, and `PullRequests` for the weekly run.

It fetches the evidence that `deadline/` judges. Nothing else imports PyGithub.
"""
