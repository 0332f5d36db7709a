import numpy as np
import pytest
from lxml import html

from methodlang import MethodlangError, units
from methodlang.english.figures import alike
from methodlang.report import charts
from tests.helpers import HEADER, cli, flat, series
from tests.report.support import run_as

NASTY = "=1+1 </script><script>alert(1)</script><!-- <img src=x>"
RULES = f"""
input x: MW every hour
service s "{NASTY}"
  step base: start with 50th percentile of x over same month of previous year by hour
    assumed "{NASTY}"
  step low: floor at 105 MW
  daily step more: add 1 MW
  publish limit = 60%
end
event rise on 2024-06-10
upon rise
  service s
    replace step low: floor at 700 MW
  end
end
"""


def page(**options):
    data = series(x=lambda t: t.month * 100 + t.hour + 1)
    return run_as("html", HEADER.replace("Test", NASTY) + RULES, data, **options)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a page, which must then make no request and log no message."""
    tab, heard, path = browser.new_page(), [], tmp_path / "page.html"
    for event in ("console", "pageerror", "dialog"):
        tab.on(event, lambda message: heard.append(str(message)))
    tab.on("request", lambda request: heard.append(request.url))

    def visit(text):
        path.write_text(text, "utf-8")
        tab.goto(path.as_uri())
        return tab

    yield visit
    tab.close()
    assert heard == [path.as_uri()]


def test_a_click_explains_a_cell_and_text_stays_text(visit):
    tab = visit(page())
    tab.locator("td[data-n]").nth(2 * 13).click()
    why = tab.get_by_role("region", name="Explanation for s")
    assert why.locator("h3").inner_text() == f"{NASTY} (s), January 2024, HE03: 105 MW"
    said = flat(why.inner_text())
    assert "low floor at 105 MW 105 MW binds" in said
    assert "103 MW, the 50th percentile" in said and "2023-01-01 to 2023-01-31" in said
    assert f"Assumed {NASTY}" in said
    assert tab.locator("h1").inner_text() == NASTY
    assert (tab.locator("script").count(), tab.locator("img").count()) == (2, 0)


def test_the_keyboard_alone(visit):
    tab = visit(page())
    headline, focused = tab.locator(".why h3"), tab.locator(":focus")

    def press(keys):
        for key in keys.split():
            tab.keyboard.press(key)

    press("Tab Tab ArrowUp ArrowLeft ArrowDown" + " ArrowRight" * 6 + " Enter")
    assert headline.inner_text().endswith("2024-06-10 to 2024-06-30, HE02: 700 MW")
    assert focused.get_attribute("aria-selected") == "true"
    assert focused.evaluate("cell => getComputedStyle(cell).outlineStyle") == "solid"
    press("Tab")
    assert focused.get_attribute("role") == "region"
    press("Escape ArrowLeft Space")
    assert headline.inner_text().endswith("2024-06-01 to 2024-06-09, HE02: 602 MW")
    press("Control+End ArrowDown Enter")
    assert headline.inner_text().endswith("December 2024, HE24: 1,224 MW")
    assert tab.locator("td[tabindex]").count() == tab.locator("td[aria-selected]").count() == 1


def test_every_cell_on_the_real_history_opens_its_own_explanation(visit, real):
    text = cli("run", "ercot-2025", "--data", real, "--format", "html").stdout
    assert len(text.encode()) < 2_000_000
    tab = visit(text)
    assert "Simulated data is behind" in tab.locator("aside").first.inner_text()
    pairs = tab.locator("td[data-n]").evaluate_all(
        """cells => cells.map(cell => {
            const section = cell.closest(".pair");
            explain(section.querySelector(".why"), cell.dataset.n);
            const hour = cell.parentElement.cells[0].textContent;
            const figure = cell.textContent.replace(/†?$/, " MW$&");
            return [`HE${hour}: ${figure}`, section.querySelector("h3").textContent];
        })"""
    )
    assert len(pairs) == 5 * 288 and all(said.endswith(cell) for cell, said in pairs)


def test_what_stands_beside_the_grid():
    tree = html.fromstring(page(allow_gaps=True))
    months = [flat(each.text_content()) for each in tree.xpath("//table[@role]/thead//th")]
    assert months[5:9] == ["May", "Jun 1-9", "Jun 10-30", "Jul"]
    labelled = {term.text: term.getnext().text for term in tree.xpath("//dt")}
    assert (labelled["s.limit"], labelled["s.base"], labelled["Supplied"]) == ("60%", NASTY, "x")
    assert labelled["Option"] == "allow_gaps: True" and "SHA-256" in labelled["Methodology"]
    assert not tree.xpath("//aside")


def test_the_daily_stage_has_a_column_for_each_day():
    tree = html.fromstring(page(stage="daily", month="11"))
    assert len(tree.xpath("//td[@data-n]")) == 30 * 24 + 1
    assert tree.xpath("//tr[th='02*']/td[@data-n]/text()") == ["1,103"]
    with pytest.raises(MethodlangError, match="one month at most"):
        page(stage="daily")


@pytest.mark.parametrize("values", [[2300, 2301, 2700, 3104], [-5, 0, 0, 5], [7, 7, 7, 7]])
def test_each_shade_lies_within_its_bounds(values):
    cells = alike(list(map(float, values)), units.MW, [False] * 4)
    found = charts.shades(cells, units.MW, signed=False)
    bounds = [-np.inf, *(float(text.replace(",", "")) for _, text in found.legend)]
    for cell in cells:
        assert bounds[found.band(cell) - 1] < cell.value <= bounds[found.band(cell)]
