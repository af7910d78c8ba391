"""The address is the view, a rebuild is whole, and the site has what people come to fetch."""

import openpyxl
import pandas as pd
from playwright.sync_api import expect

from support import china
from support.browser import expect_medians
from support.china import SERIES, forecast


class TestAddress:
    def test_back_and_forward_step_through_the_views(self, states, visit):
        page = visit()
        page.select_option("#subject-location", label="Texas")
        expect_medians(page, {"hub-ensemble": 112})
        page.go_back()
        expect_medians(page, {"hub-ensemble": 101})
        page.go_forward()
        expect_medians(page, {"hub-ensemble": 112})

    def test_it_names_the_round_and_the_section(self, season, visit):
        page = visit()
        page.select_option("#horizon", "1")
        assert page.url.endswith(f"?round={china.day(1)}&horizon=1#leaderboard")

    def test_a_choice_that_cannot_be_kept_is_said(self, states, visit):
        page = visit(query="?at.location=12")
        page.select_option("#subject-target", "deaths")
        expect(page.locator("#no-forecasts")).to_contain_text(
            "Texas is not available here, so this shows Alabama"
        )

    def test_typing_a_name_selects_it_and_keeps_the_focus(self, states, visit):
        page = visit()
        page.locator("#subject-location").press_sequentially("Texas", delay=60)
        expect_medians(page, {"hub-ensemble": 112})
        expect(page.locator("#subject-location")).to_be_focused()

    def test_no_old_number_stands_under_a_new_title(self, states, visit):
        page = visit()
        expect_medians(page, {"hub-ensemble": 101})
        # In one script, so that no part can arrive between the choice and the look.
        shown = page.evaluate("""() => {
            update({ "at.location": "12" });
            return ["title", "headlines", "figures", "no-forecasts"].map((id) => byId(id).textContent);
        }""")
        assert shown == ["cases · Texas", "", "", "Loading…"]


class TestRebuild:
    def test_an_open_tab_takes_no_part_of_another_build(self, hub, states, visit, tmp_path):
        page = visit()
        expect_medians(page, {"hub-ensemble": 101})
        hub.run("dashboard", "--out", tmp_path / "site")
        page.select_option("#subject-location", label="Texas")
        expect(page.locator("#no-forecasts")).to_contain_text("built anew")
        expect(page.locator("#headlines")).to_be_empty()

    def test_a_removed_models_files_go_and_strangers_stay(self, hub, tmp_path):
        site = tmp_path / "site"
        hub.write(china.FORECAST, forecast())
        hub.run("dashboard", "--out", site)
        (site / "rounds/mine.js").write_text("mine")
        (hub.root / china.FORECAST).unlink()
        hub.run("dashboard", "--out", site)
        assert [file.name for file in (site / "rounds").iterdir()] == ["mine.js"]

    def test_the_parts_of_an_earlier_release_go_too(self, hub, tmp_path):
        (tmp_path / "site/rounds").mkdir(parents=True)
        (tmp_path / "site/rounds/7-0.js").write_text('HUB.parts["rounds/7-0"] = {};')
        (tmp_path / "site/rounds/mine.js").write_text("mine")
        hub.run("dashboard", "--out", tmp_path / "site")
        assert [file.name for file in (tmp_path / "site/rounds").iterdir()] == ["mine.js"]

    def test_its_list_cannot_name_a_file_outside_the_folder(self, hub, tmp_path):
        hub.run("dashboard", "--out", tmp_path / "site")
        (tmp_path / "mine").write_text("mine")
        with (tmp_path / "site/hubcheck-files.txt").open("a") as listed:
            listed.write("../mine\n")
        hub.run("dashboard", "--out", tmp_path / "site")
        assert (tmp_path / "mine").exists()


class TestFetching:
    def test_the_ensembles_summary_by_place(self, hub, states, tmp_path):
        hub.run("dashboard", "--out", tmp_path)
        texas = pd.read_csv(tmp_path / "data/ensemble.csv").set_index("location_name").loc["Texas"]
        assert texas[["lower_50", "median", "upper_50"]].tolist() == [111, 112, 113]

    def test_a_team_gets_the_deadline_blank_files_and_the_latest_figures(
        self, hub, visit, tmp_path, set_clock
    ):
        set_clock("2026-01-05T10:00:00+08:00")
        hub.write(SERIES, china.series([8, 9]))
        page = visit()
        expect(page.locator("#deadline")).to_contain_text("on 2026-01-07 23:59:59 (Asia/Shanghai)")
        workbook, blank, latest = (
            tmp_path / "site" / link.get_attribute("href") for link in page.locator("#blank-files a").all()
        )
        assert openpyxl.load_workbook(workbook).active.max_row == 11
        assert len(pd.read_csv(blank)) == 230
        assert pd.read_csv(latest)["observation"].tolist() == [9]

    def test_a_round_whose_dates_the_hub_does_not_list_has_no_blank_files(self, hub, tmp_path, set_clock):
        set_clock("2026-01-05T10:00:00+08:00")
        with hub.editing("hub-config/tasks.json") as tasks:
            ends = tasks["rounds"][0]["model_tasks"][0]["task_ids"]["target_end_date"]
            ends["optional"] = [day for day in ends["optional"] if not "2025-12-20" <= day <= "2026-02-21"]
        assert "offers no blank files" in hub.run("dashboard", "--out", tmp_path).out

    def test_in_a_very_long_window_the_coming_round_is_not_the_next_to_close(self, hub, visit, set_clock):
        set_clock("2026-06-01T10:00:00+08:00")
        with hub.editing("hub-config/tasks.json") as tasks:
            tasks["rounds"][0]["submissions_due"] |= {"start": -360, "end": 360}
        expect(visit().locator("#deadline")).to_contain_text("The round 2026-06-06 ")
