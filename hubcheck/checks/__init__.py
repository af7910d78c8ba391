"""The rules: functions from a hub and its data to findings. Nothing here prints or writes."""
