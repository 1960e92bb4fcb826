"""The plans, storeys and types of the HTML report, used in headless Chromium as a reader would."""

import re

import pytest
from playwright.sync_api import expect

from mvd.report import compare, draw_pictures
from tests.report.pictures.buildings import HOUSE, drawn, grid, id_of, step

pytestmark = pytest.mark.usefixtures("in_this_process")
ROWS = "#groups tbody tr"
MARKS = "#plan-view .mark"


def marks(page):
    return sorted(page.locator(MARKS).evaluate_all("(nodes) => nodes.map((node) => node.ariaLabel)"))


def test_a_click_leads_from_a_plan_to_a_finding_and_back(show):
    page = show(*drawn(step(HOUSE)))
    assert page.locator("#plan-list .title").all_inner_texts() == ["Ground", "Upper"]
    assert marks(page) == ["IfcColumn Post: 1 warning", "IfcWall South: 1 error"]
    page.get_by_label("IfcWall South").click()
    expect(page.locator(ROWS)).to_have_text([re.compile(id_of(HOUSE, "South"))])
    expect(page.locator(ROWS)).to_be_in_viewport()
    page.get_by_role("button", name="Show on plan").click()
    expect(page.get_by_label("IfcWall South")).to_be_focused()
    expect(page.get_by_label("IfcWall South")).to_be_in_viewport()
    page.get_by_role("button", name="Show all elements").click()
    page.locator(ROWS, has_text="East").get_by_role("button", name="Show on plan").click()
    expect(page.locator("#plan-view h3")).to_have_text("Upper")
    expect(page.get_by_label("IfcWall East")).to_be_focused()


def test_a_plan_works_by_keyboard_and_dragging_it_opens_nothing(show):
    page = show(*drawn(step(HOUSE)))
    page.get_by_label("Fit the plan").focus()
    for key, name in (("Tab", "Post"), ("ArrowRight", "South"), ("ArrowRight", "Post"), ("End", "South")):
        page.keyboard.press(key)
        expect(page.get_by_label(name)).to_be_focused()
    south = page.get_by_label("South")
    width = south.bounding_box()["width"]
    page.keyboard.press("+")
    assert south.bounding_box()["width"] == pytest.approx(1.6 * width, rel=0.02)
    page.keyboard.press("0")
    page.get_by_label("Post").drag_to(south)
    expect(page.locator(ROWS)).to_have_count(4)
    south.press("Enter")
    expect(page.locator(ROWS)).to_have_text([re.compile("South")])


def test_errors_and_warnings_differ_by_more_than_colour(show):
    page = show(*drawn(step(HOUSE)))
    look = """(node) => [getComputedStyle(node).strokeDasharray,
      document.querySelector(node.getAttribute("fill").slice(4, -1)).lastChild.tagName]"""
    error, warning = (page.get_by_label(name).evaluate(look) for name in ("South", "Post"))
    assert error[0] != warning[0] and error[1] != warning[1]


def test_findings_are_filtered_and_grouped_by_storey_and_type_and_the_plans_follow(show):
    page = show(*drawn(step(HOUSE)))
    page.select_option("[name=group]", "type")
    expect(page.locator("#groups summary .title")).to_have_text(["Brick", "Timber", "Without a type"])
    expect(page.locator("#groups .outcomes").first).to_have_text("2 × Tagged: Tag is missing")  # noqa: RUF001
    page.select_option("[name=group]", "storey")
    page.select_option("[name=type]", label="Brick")
    expect(page.locator("#groups summary")).to_have_text(["Ground1 error", "Upper1 error"])
    assert marks(page) == ["IfcWall South: 1 error"]
    page.select_option("[name=storey]", label="Upper")
    expect(page.locator(ROWS)).to_have_text([re.compile("West")])
    assert marks(page) == ["IfcWall West: 1 error"]
    page.get_by_role("button", name="Clear").click()
    page.get_by_role("button", name="Timber 1").click()
    expect(page.locator(ROWS)).to_have_text([re.compile("East")])


def test_what_is_fixed_is_not_marked(show):
    old, _ = drawn(step(HOUSE), ())
    mended = step([box._replace(tagged=box.tagged or box.name == "South") for box in HOUSE])
    comparison = compare(drawn(mended, ())[0], old)
    page = show(comparison, draw_pictures(comparison, {"house.ifc": mended}))
    expect(page.locator("#marked")).to_have_text("3 elements marked")
    page.select_option("[name=state]", "fixed")
    expect(page.locator(ROWS)).to_have_text([re.compile("South")])
    assert marks(page) == []


def test_paper_gets_every_plan_and_the_screen_stays_as_it_was(show):
    page = show(*drawn(step(HOUSE)))
    page.evaluate(
        f"""addEventListener("beforeprint", () => {{
          window.onPaper = [".drawing", "{MARKS}"].map((selector) => document.querySelectorAll(selector).length);
        }})"""
    )
    assert page.pdf().startswith(b"%PDF")
    assert page.evaluate("window.onPaper") == [2, 4]
    page.get_by_label("IfcWall South").click()
    expect(page.locator(ROWS)).to_have_count(1)


def test_markup_in_the_names_of_storeys_types_and_rooms_stays_text(show):
    text = "</script></svg><img src=x onerror=document.title='owned'>"
    wall = HOUSE[1]._replace(name=text, storey=text, type_name=text)
    boxes = [wall, HOUSE[0]._replace(name=f"{text}!", storey=None, part_of=text)]
    content = re.sub(rb"IFCSLAB(.*)'T',\$\)", rb"IFCSPACE\1$,$,$,$)", step(boxes))
    page = show(*drawn(content))
    page.select_option("[name=group]", "type")
    page.get_by_label(f"IfcWall {text}: 1 error").hover()
    for place in ("#plan-list .title", "#plan-view h3", "#groups summary .title"):
        expect(page.locator(place)).to_have_text(text)
    expect(page.locator(".room")).to_have_text(f"{text}!")
    assert text in page.inner_text("#plan-view .caption")
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)


def test_10_000_elements_with_5_000_findings_make_a_small_page_that_builds_one_plan(show, tmp_path):
    page = show(*drawn(step(grid(storeys=4, side=50)), "html"))
    assert (tmp_path / "report.html").stat().st_size < 10_000_000
    expect(page.locator("#marked")).to_have_text("5,000 elements marked")
    assert page.locator(MARKS).count() == 1250 and page.locator("*").count() < 2500
