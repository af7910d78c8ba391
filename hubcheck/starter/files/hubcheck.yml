# What the hubverse's files beside this one cannot say. hubcheck's docs/configuration.md has every key.
version: 1

deadline:
  time: "23:59:59"  # On the last day of `submissions_due`, in admin.json's time zone.
  exempt: [hub-baseline, hub-ensemble]

dates: {start: reference_date, end: target_end_date, horizon: horizon, step_days: 7}

metadata:
  standard: true
  max_designated: 2

bot:
  languages: [en]

# For `hubcheck target`. As it stands it reads tables like China CDC's; add your own `url` and columns.
source:
  where: {pathogen: 新型冠状病毒}
  date: reference_date
  shift_days: 5
  value: ili_percent
  constants: {location: CN, target: wk inc covid prop ili}

dashboard:
  labels:
    zh:
      Demo hub (synthetic data): 演示平台（合成数据）
      SARS-CoV-2 positivity among influenza-like illness cases: 流感样病例的新冠病毒阳性率
      percent: 百分比
