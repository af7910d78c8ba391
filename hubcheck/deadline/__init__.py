"""Which version of a forecast counts, judged from plain values. Nothing here knows GitHub.

It offers the clocks of `judgement`, `FairDeadline` for one pull request, and `RoundOfPullRequests`.
"""
