team_name: China COVID-19 Forecast Hub
team_abbr: hub
model_name: Hub ensemble
model_abbr: ensemble
model_contributors:
- name: The hub's maintainers
  affiliation: China COVID-19 Forecast Hub
  email: hub@example.org
license: CC-BY-4.0
designated_model: false
data_inputs: The hub's forecasts.
methods: The median, level by level, of the designated models.
methods_long: The median, level by level, of the designated models.
ensemble_of_models: true
ensemble_of_hub_models: true
