"""What a hub holds.

It offers `Forecast`, `Models`, `Observations`, `hub_truth` and `Records`, and to rules `HubContents`.
"""
