team_name: China COVID-19 Forecast Hub
team_abbr: hub
model_name: Hub baseline
model_abbr: baseline
model_contributors:
- name: The hub's maintainers
  affiliation: China COVID-19 Forecast Hub
  email: hub@example.org
license: CC-BY-4.0
designated_model: false
data_inputs: The hub's target data.
methods: The last figure carried forward, with intervals from the series' past changes.
methods_long: The last figure carried forward, with intervals from the series' past changes.
ensemble_of_models: false
ensemble_of_hub_models: false
