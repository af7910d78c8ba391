name: Validate

# The bot reads these names as its record of when each commit arrived. Keep authors' text out of them.
run-name: >-
  ${{ github.event.action == 'closed' && format('Closing of #{0}', github.event.pull_request.number)
  || github.event_name == 'pull_request_target'
  && format('PR #{0} at {1}', github.event.pull_request.number, github.event.pull_request.head.sha)
  || format('Re-check of #{0}', inputs.pr) }}

on:
  # Safe here: only the default branch is checked out, and the pull request is read as data.
  # No `paths` filter, or the required status would never arrive for other pull requests.
  pull_request_target: # zizmor: ignore[dangerous-triggers]
    types: [opened, synchronize, reopened, ready_for_review, closed]
  workflow_dispatch:
    inputs:
      pr:
        description: The pull request's number
        required: true
        type: string
      waive_deadline:
        description: To waive the deadline, the reason (shown in the comment). Otherwise leave it empty.
        type: string

permissions: {}

# One run at a time for each pull request, so that there is only ever one comment.
concurrency:
  group: hubcheck-${{ github.event.pull_request.number || inputs.pr }}
  queue: max

jobs:
  answer:
    name: Answer the pull request
    # Closing withdraws a forecast, and another pull request may count in its place. Merging changes nothing.
    if: ${{ !github.event.pull_request.merged }}
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      actions: read # The times of earlier runs.
      contents: read # Auto-merge needs `write`.
      pull-requests: write # The comment.
      issues: write # The labels.
      statuses: write # The verdict.
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          ref: ${{ github.event.repository.default_branch }}
          persist-credentials: false
          # Any other file is fetched if a check reads it. The last two folders are the action's own.
          sparse-checkout-cone-mode: false
          sparse-checkout: |
            /*
            !/*/
            /hub-config/
            /model-metadata/
            /target-data/time-series*
            /action/
            /hubcheck/
      - name: Run hubcheck pr
        uses: ./ # zizmor: ignore[self-repository] The default branch as it is now, also in a re-run.
