# A synthetic example: no real team, person or forecast. 合成示例，不对应真实的团队、个人或预测。
team_name: "Example team 示例团队"
team_abbr: "example"
model_name: "Synthetic trend 合成趋势"
model_abbr: "trend"
model_contributors:
  - name: "Example contributor"
    affiliation: "Example institute"
    email: "modeller@example.org"
license: "CC-BY-4.0"
designated_model: false
data_inputs: "None: the numbers are synthetic."
methods: "A made-up decline with log-normal intervals, to show the file format."
methods_long: "The median falls by 4% a week from about 10%. The intervals widen with the horizon."
ensemble_of_models: false
ensemble_of_hub_models: false
