"""A new season, the scores of one season, and filling in past rounds."""

import pytest

import hubcheck

from support import china
from support.china import ROUND, SERIES, day
from support.hubverse import optional, output, task
from support.weekly_hub import observe, send, send_three, use_season

TASKS = "hub-config/tasks.json"


class TestRounds:
    def test_from_skips_the_summer_and_a_later_call_keeps_the_pace(self, hub):
        use_season(hub)
        hub.run("rounds", "--from", "2026-10-01", "--through", "2026-10-03")
        hub.run("rounds", "--through", "2026-10-10")
        assert list(hubcheck.Hub(hub.root).rounds)[-3:] == [day(2), "2026-10-03", "2026-10-10"]
        assert "2026-10-24" in hub.read(TASKS)

    @pytest.mark.parametrize(
        ("flags", "words"), [([], "goes with --through"), (["--through", "2026-09-01"], "is after")]
    )
    def test_from_needs_a_later_through(self, hub, flags, words):
        assert words in hub.run("rounds", "--from", "2026-10-01", *flags).err

    def test_a_gap_before_the_last_round_is_not_filled_and_that_is_said(self, hub):
        use_season(hub)
        season = ["--from", "2026-10-01", "--through", "2026-10-17"]
        hub.run("rounds", *season)
        assert hub.run("rounds", *season).status == 0
        assert (
            "only after the last" in hub.run("rounds", "--from", "2026-06-01", "--through", "2026-06-30").err
        )

    @pytest.mark.parametrize(("through", "is_named"), [(day(3), True), (day(2), False)])
    def test_categories_that_are_last_seasons_dates(self, hub, through, is_named):
        peak = task({"pmf": output(day(1), day(2))}, target=optional("peak"))
        hub.use_tasks(peak | {"target_metadata": [{"target_id": "peak week"}]})
        assert ("peak week" in hub.run("rounds", "--through", through).out) == is_named


class TestScores:
    @pytest.fixture(autouse=True)
    def four_rounds(self, hub):
        use_season(hub)
        observe(hub, (3, 100))
        for week in range(-3, 1):
            send(hub, "a-one", 110, week)

    def test_a_set_has_both_ends_of_its_span(self, hub):
        hub.configure(scores={"sets": {"middle": {"from": day(-2), "to": day(-1), "where": {"horizon": 0}}}})
        assert list(hub.score("--set", "middle", "--by", "round_id").table["round_id"]) == [day(-2), day(-1)]

    def test_a_span_cannot_end_before_it_starts(self, hub):
        hub.configure(scores={"sets": {"none": {"from": day(0), "to": day(-1)}}})
        assert "`from` is after `to`" in hub.run("score").err

    @pytest.mark.parametrize(("days", "count"), [(4, 12), (5, 11), (18, 9)])
    def test_a_figure_is_scored_once_a_version_is_so_much_later(self, hub, days, count):
        hub.configure(scores={"settled_after_days": days})
        outcome = hub.score()
        assert outcome.by_model["n"]["a-one"] == count
        assert ("have not settled" in outcome.err) == (count < 12)

    def test_data_without_versions_is_as_new_as_its_last_figure(self, hub):
        (hub.root / SERIES).unlink()
        figures = [
            {"target_end_date": day(week), "location": "01", "target": "hosp", "oracle_value": 100}
            for week in range(-3, 3)
        ]
        hub.write(china.ORACLE, figures)
        hub.configure(scores={"settled_after_days": 7})
        assert hub.score().by_model["n"]["a-one"] == 11

    def test_the_librarys_oracle_says_that_it_does_not_wait(self, hub):
        hub.configure(scores={"settled_after_days": 7})
        with pytest.warns(UserWarning, match="settle for 7 days"):
            hubcheck.load_oracle(hub.root)

    def test_a_baseline_of_one_round_needs_a_person_until_the_cure_is_followed(self, hub):
        assert "only 1 of the 4 rounds" in hub.build("weekly").err
        assert f"--from {day(-3)}" in hub.score().err
        assert "of the 4 rounds" not in hub.build("weekly", "--from", day(-3)).err

    def test_weekly_from_does_only_the_rounds_since_then(self, hub):
        assert hub.build("weekly", "--from", day(-1)).status == 0
        assert sorted(file.name[:10] for file in hub.root.glob("model-output/hub-ensemble/*")) == [
            day(-1),
            ROUND,
        ]

    def test_weekly_from_cannot_start_after_its_round(self, hub):
        assert hub.build("weekly", "--from", day(1)).status == 2


def test_weekly_leads_with_what_was_built_and_has_no_line_for_each_model(hub):
    use_season(hub)
    observe(hub, (3, 100))
    send_three(hub)
    for model in ("d-four", "e-five"):
        send(hub, model, 50, about={"designated_model": "false"})
    lines = hub.build("weekly").out.splitlines()
    assert lines[0] == "== What was built"
    assert lines.index(f"hub-ensemble for {ROUND} has 3 members: a-one, b-two, c-three") < lines.index(
        "== Remarks"
    )
    assert f"hub-ensemble, {ROUND}: Left out d-four, e-five: not designated" in lines
    assert len(lines) == len(set(lines))


def test_this_repositorys_example_is_in_none_of_its_scores(hub):
    hub.write(SERIES, china.series([11, 12, 13, 12, 11, 12], last=1))
    for model in ("example-trend", "lab-trend"):
        hub.send(model, china.forecast())
    assert list(hub.score().by_model.index) == ["lab-trend"]
