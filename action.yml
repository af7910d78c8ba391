name: hubcheck
description: Checks a pull request to a forecast hub, and answers in a comment and a commit status.

inputs:
  config:
    description: The configuration folder, in the checkout of the default branch.
    default: hub-config
  token:
    description: The workflow's token.
    default: ${{ github.token }}
  install-only:
    description: If true, it only puts `hubcheck` on the path, for later steps.
    default: "false"

outputs:
  ok:
    description: true or false; empty if a newer commit has overtaken this run.
    value: ${{ steps.bot.outputs.ok }}
  state:
    description: ready, review, changes or late.
    value: ${{ steps.bot.outputs.state }}

runs:
  using: composite
  steps:
    - uses: actions/setup-python@5fda3b95a4ea91299a34e894583c3862153e4b97 # v7.0.0
      with:
        python-version: "3.13"
    - shell: bash
      env:
        CONFIG: ${{ inputs.config }}
        PART: ${{ inputs.install-only == 'true' && 'all' || 'pr' }}
      run: bash "$GITHUB_ACTION_PATH/action/install.sh" "$PART"
    - id: bot
      if: inputs.install-only != 'true'
      shell: bash
      env:
        GITHUB_TOKEN: ${{ inputs.token }}
        CONFIG: ${{ inputs.config }}
      run: hubcheck pr --hub . --config "$CONFIG"
