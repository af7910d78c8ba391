"""The bot, which checks one pull request and answers it. It offers `run_bot` and `check_again`."""
