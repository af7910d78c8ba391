name: Weekly

on:
  schedule:
    - cron: "0 1 * * 4" # Thursday 09:00 in Beijing.
    # Each day too: new figures are stored before the next deadline, and a run that GitHub dropped,
    # or a round that was extended, is made up for. So is an on-time forecast that was merged late.
    - cron: "17 13 * * *"
  workflow_dispatch:
    inputs:
      round:
        description: The round (default is the last to have closed)
        type: string
      replace:
        description: Build the baseline and the ensemble anew, and record every file that the round has now
        type: boolean

permissions: {}

concurrency:
  group: weekly

jobs:
  build:
    name: Build the week's results
    # A team's fork has this file too. A hub that is itself a fork sets the variable HUB_IS_A_FORK to true.
    if: ${{ !github.event.repository.fork || vars.HUB_IS_A_FORK == 'true' }}
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: write # To commit the results.
      actions: read # When each forecast arrived.
      pull-requests: write # To answer a pull request that has no verdict: the comment,
      statuses: write # the status,
      issues: write # and the label. Also for the issue that lists what needs a person.
    env:
      ROUND: ${{ inputs.round }}
      REPLACE: ${{ inputs.replace && 'yes' || '' }}
    outputs:
      site: ${{ steps.site.outcome }}
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          ref: ${{ github.event.repository.default_branch }}
          fetch-depth: 0 # For the times at which forecasts were merged.
          persist-credentials: false
      - uses: ./ # zizmor: ignore[self-repository] The default branch as it is now, also in a re-run.
        with:
          install-only: true
      - name: Do the week's work
        env:
          GITHUB_TOKEN: ${{ github.token }}
        run: hubcheck weekly --site "$RUNNER_TEMP/site" ${ROUND:+--round "$ROUND"} ${REPLACE:+--replace}
      # If a part of that fails, the run is red, and the rest is still kept.
      - name: Commit the results
        if: ${{ !cancelled() }}
        env:
          # A branch with a required status takes pushes only from those who may bypass it.
          # The token serves this step alone, so that an expired one costs only the push.
          TOKEN: ${{ secrets.HUB_PUSH_TOKEN || github.token }}
        run: |
          git config credential.helper '!f() { echo username=x-access-token; echo "password=$TOKEN"; }; f'
          git config user.name "github-actions[bot]"
          git config user.email "41898282+github-actions[bot]@users.noreply.github.com"
          git add --all
          git diff --cached --quiet && exit 0
          git commit --quiet --message "Add the week's results"
          git pull --quiet --rebase && git push --quiet && exit 0
          echo "::error::The results could not be pushed. See whether HUB_PUSH_TOKEN has expired."
          exit 1
      - id: whole
        name: See that the dashboard is whole
        if: ${{ !cancelled() }}
        run: test -f "$RUNNER_TEMP/site/index.html"
      - id: site
        if: ${{ !cancelled() && steps.whole.outcome == 'success' }}
        uses: actions/upload-pages-artifact@fc324d3547104276b827a68afc52ff2a11cc49c9 # v5.0.0
        with:
          path: ${{ runner.temp }}/site

  publish:
    name: Publish the dashboard
    needs: build
    if: ${{ !cancelled() && needs.build.outputs.site == 'success' }}
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      pages: write # To deploy,
      id-token: write # and to prove that this workflow did.
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@cd2ce8fcbc39b97be8ca5fce6e763baed58fa128 # v5.0.0
