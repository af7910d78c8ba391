# What the hubverse's files beside this one cannot say. Every key is in docs/configuration.md.
version: 1

deadline:
  # The last second that counts, on the last day of `submissions_due`, in admin.json's time zone.
  time: "23:59:59"
  # To give one round longer:  extensions: {2026-10-03: {day: 2026-10-01, time: "08:00"}}
  extensions: {}
  # Models that may be added at any time.
  exempt: [hub-ensemble]

names:
  max_length: 14  # For TEAM and for MODEL.

# target_end_date = reference_date + 7 x horizon days
dates:
  start: reference_date
  end: target_end_date
  horizon: horizon
  step_days: 7

metadata:
  standard: true  # Held to hubcheck.ModelMetadata, and to the order of its keys.
  max_designated: 2

bot:
  languages: [zh, en]  # The second is folded away.
  auto_merge: false
