# RESPINOW's rules, as an example. The contact in admin.json is a placeholder.
# tasks.json is version 3 of the hubverse's format, the last that has optional quantile levels.
version: 1

layout:
  paths:
    - submissions/agi/are/{model}/{round}-agi-are-{model}
    - submissions/icosari/sari/{model}/{round}-icosari-sari-{model}
    - submissions/survstat/influenza/{model}/{round}-survstat-influenza-{model}
    - submissions/survstat/pneumococcal/{model}/{round}-survstat-pneumococcal-{model}
    - submissions/survstat/rsv/{model}/{round}-survstat-rsv-{model}
  columns:
    output_type: type
    output_type_id: quantile

names:
  pattern: "[A-Za-z0-9_]+(-[A-Za-z0-9_]+)+"

# Horizon 0 ends on the Sunday before the Thursday of the forecast.
dates:
  start: forecast_date
  end: target_end_date
  horizon: horizon
  step_days: 7
  offset_days: -4

metadata:
  required: false

# Each folder has a series of its own, which the column `folder` of the target data names.
source:
  - &source
    url: data/agi/are/target-agi-are.csv
    constants: {folder: agi/are}
    date: date
    value: value
    columns: {location: location, age_group: age_group}
  - <<: *source
    url: data/icosari/sari/target-icosari-sari.csv
    constants: {folder: icosari/sari}
  - <<: *source
    url: data/survstat/influenza/target-survstat-influenza.csv
    constants: {folder: survstat/influenza}
  - <<: *source
    url: data/survstat/pneumococcal/target-survstat-pneumococcal.csv
    constants: {folder: survstat/pneumococcal}
  - <<: *source
    url: data/survstat/rsv/target-survstat-rsv.csv
    constants: {folder: survstat/rsv}

ensemble:
  model: KIT-MeanEnsemble
  method: mean

scores:
  baseline: KIT-persistence
