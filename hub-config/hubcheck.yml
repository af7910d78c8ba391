# What the hubverse's files beside this one cannot say. Every key is in docs/configuration.md.
version: 1

deadline:
  # The last second that counts, on the last day of `submissions_due`, in admin.json's time zone.
  time: "23:59:59"
  # To give one round longer:  extensions: {2026-10-03: {day: 2026-10-01, time: "08:00"}}
  extensions: {}
  # Models that may be added at any time.
  exempt: [hub-baseline, hub-ensemble]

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

# `hubcheck target`: China CDC's weekly reports, as the crawler dailypartita/cn_cdc_crawl tabulates them.
source:
  url: https://raw.githubusercontent.com/dailypartita/cn_cdc_crawl/HEAD/data/cncdc_surveillance_covid19.csv
  where: {pathogen: 新型冠状病毒}
  date: reference_date
  shift_days: 5  # From the Monday that starts the CDC's week to the Saturday inside it.
  value: ili_percent
  constants: {location: CN, target: wk inc covid prop ili}

baseline:
  model: hub-baseline
  published_after_days: 5

ensemble:
  model: hub-ensemble
  min_members: 1

scores:
  baseline: GZNL-test_001  # While it has no forecasts, the hub's own baseline stands in.
  exclude:
    - {where: {model_id: example-trend}, reason: "a synthetic example, not a forecast"}

dashboard:
  labels:
    en: {CN: China}
    zh:
      China COVID-19 Forecast Hub: 中国新冠疫情预测平台
      SARS-CoV-2 positivity among influenza-like illness cases: 流感样病例的新冠病毒阳性率
      percent: 百分比
      CN: 全国
