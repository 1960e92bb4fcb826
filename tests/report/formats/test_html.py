"""The HTML report, used in headless Chromium as a reader would."""

import re

from playwright.sync_api import expect

from mvd._base.text import printable
from mvd.report import compare
from tests.report.samples import HOSTILE, concept, delivery, file, finding, global_id, hostile, large, report

ROWS = "#groups tbody tr"


def test_the_summary_and_the_overview_show_every_outcome(show):
    page = show(delivery())
    assert page.inner_text("#verdict") == "INCOMPLETE 4 errors, 2 warnings in 4 files"
    assert "in/d.ifc: is empty" in page.inner_text("#gaps")
    assert page.locator(".matrix th.file").all_inner_texts() == ["a.ifcxml", "b.ifc", "d.ifc", "c.ifc"]
    row = page.locator(".matrix tr", has_text="Fire rating")
    assert row.locator(".percent").inner_text() == "50%"
    cells = ["2 errors in 4", "1 error in 2", "not checked", "not applicable"]
    assert row.locator(".cell").all_inner_texts() == cells
    assert page.locator("#files .badge").all_inner_texts() == ["failed", "failed", "not checked", "nothing applied"]
    expect(page.locator(ROWS)).to_have_count(6)


def test_a_cell_leads_to_its_elements_with_the_requirement_and_what_was_found(show):
    page = show(delivery())
    page.get_by_label("Walls / Fire rating, b.ifc").click()
    expect(page.locator(ROWS)).to_have_count(1)
    for text in (
        "Walls state their fire rating.",
        "mandatory for Handover",
        global_id(4),
        "found fireRating",
        "line 14",
    ):
        assert text in page.inner_text("#groups")
    page.get_by_label("Walls / Broken, a.ifcxml").click()
    assert "not evaluable: unknown RuleID Foo" in page.inner_text("#groups")


def test_search_and_filters_combine(show):
    page = show(delivery())
    page.select_option("[name=severity]", "error")
    expect(page.locator(ROWS)).to_have_count(4)
    page.fill("[name=search]", "FIRE a.ifcxml")
    expect(page.locator(ROWS)).to_have_count(2)
    page.select_option("[name=file]", label="d.ifc")
    expect(page.locator("#groups .empty")).to_have_text("in/d.ifc: is empty")
    page.get_by_role("button", name="Clear").click()
    expect(page.locator(ROWS)).to_have_count(6)


def test_it_works_by_keyboard(show):
    page = show(delivery())
    for key in ["Tab"] * 2 + ["ArrowRight", "ArrowRight", "ArrowDown", "ArrowUp"]:
        page.keyboard.press(key)
    expect(page.get_by_label("Walls / Fire rating, b.ifc")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator(ROWS)).to_have_count(1)
    page.keyboard.press("/")
    expect(page.locator("[name=search]")).to_be_focused()
    for key in ["Tab"] * 5 + ["Enter"]:
        page.keyboard.press(key)
    expect(page.locator(ROWS)).to_be_hidden()


def test_the_baseline_is_a_filter(show):
    old = report(file("a.ifc", concept("A", [finding(1), finding(2)])))
    page = show(compare(report(file("a.ifc", concept("A", [finding(2), finding(3)]))), old))
    assert page.inner_text("#matches") == "2 findings"
    for state, name in (("new", "Wall 3"), ("remaining", "Wall 2"), ("fixed", "Wall 1")):
        page.select_option("[name=state]", state)
        expect(page.locator(ROWS)).to_have_text([re.compile(name)])


def test_hostile_text_is_shown_and_not_run(show):
    page = show(hostile())
    assert page.get_attribute("h1", "title") == HOSTILE[0]
    assert page.title().startswith("Incomplete: ")
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)
    assert page.locator(f"{ROWS} td:last-child").all_text_contents() == [printable(text) for text in HOSTILE]


def test_paper_gets_closed_groups_and_further_pages_and_the_screen_stays_as_it_was(show):
    page = show(large(files=25, concepts=2, each=2))
    expect(page.locator(ROWS)).to_have_count(10)
    page.evaluate(
        f"""addEventListener("beforeprint", () => {{
          window.onPaper = ["{ROWS}", ".matrix th.file"].map((selector) => document.querySelectorAll(selector).length);
        }})"""
    )
    assert page.pdf().startswith(b"%PDF")
    assert page.evaluate("window.onPaper") == [100, 25]
    expect(page.locator(ROWS)).to_have_count(10)
    page.emulate_media(media="print")
    expect(page.locator("#filters")).to_be_hidden()


def test_100_000_findings_are_all_there_but_only_a_page_is_built(show):
    page = show(large())
    assert page.inner_text("#matches") == "100,000 findings"
    assert page.locator("*").count() < 5000
    page.locator("#groups").get_by_role("button", name="Show 10 more").click()
    expect(page.locator(ROWS)).to_have_count(20)
    page.get_by_role("button", name="Next files").click()
    assert "Files 21 to 40 of 50" in page.inner_text(".pager")
    page.fill("[name=search]", global_id(99_999))
    expect(page.locator(ROWS)).to_have_text([re.compile("Wall 99999")], timeout=30_000)
