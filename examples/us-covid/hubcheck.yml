# The US COVID-19 Forecast Hub's rules, as an example. The contact in admin.json is a placeholder.
version: 1

deadline:
  time: "23:00"
  waivers:
    # Technical corrections are allowed until the ensemble is built, on Thursday.
    until: {days_after_deadline: 1, time: "10:00"}
    # Past rounds may be added for a baseline model that is not designated.
    any_time_for: ["*baseline*"]

dates:
  start: reference_date
  end: target_end_date
  horizon: horizon
  step_days: 7

bounds:
  - where: {target: wk inc covid prop ed visits}
    maximum: 1

metadata:
  max_designated: 2

baseline:
  model: CovidHub-baseline

ensemble:
  model: CovidHub-ensemble
  # What this hub has published stays as it is.
  rebuild: false
