"""`hubcheck submit`: from a team's files to its pull request, without git."""
