import re

import numpy as np
import pytest
from lxml import html

from methodlang import units
from methodlang.english.figures import alike
from methodlang.report import charts
from tests.helpers import cli, flat
from tests.report.support import NEW, OLD, redline_as, saying

WATERFALLS = "//figure[@class='waterfall']/svg"


def parsed(*sides, **options):
    return html.fromstring(redline_as("html", *sides, **options))


def words(node, path):
    return [flat(each.text_content()) for each in node.xpath(path)]


@pytest.fixture(scope="module")
def page():
    return parsed(OLD, NEW, data=True, price=lambda hours: np.full(len(hours), 10.0))


@pytest.fixture(scope="module")
def editions():
    return cli("diff", "ercot-2023", "ercot-2024", "--simulated", "--format", "html").stdout


def test_waterfalls_give_each_change_and_the_total(page):
    up, rest, cost = (
        [text for text in words(chart, ".//text") if text[0] in "+−"]
        for chart in page.xpath(WATERFALLS)
    )
    assert up == ["−20.0", "+60.0", "+40.0"]
    assert rest == ["+20.0", "−60.0", "−40.0"]
    # 8,784 hours at $10.
    assert cost == ["−$1.8M", "+$5.3M", "+$3.5M"]


def test_the_bars_as_drawn_add_up(editions):
    """Each bar starts where the last one ended, and the total spans them all."""
    drawn = html.fromstring(editions).xpath(WATERFALLS)
    assert len(drawn) == 5
    for chart in drawn:
        bars = chart.xpath(".//path[@clip-path and contains(@style, 'fill: #')]")
        # The outline of a bar begins `M start y L end y`. Grey bars are subtotals.
        outlines = [bar.get("d").split() for bar in bars if "#56606e" not in bar.get("style")]
        *steps, total = [(float(outline[1]), float(outline[4])) for outline in outlines]
        assert steps and [total[0], *(end for _, end in steps)] == pytest.approx(
            [*(start for start, _ in steps), total[1]], abs=0.01
        )


def test_heat_maps_have_hours_down_and_signed_numbers(page):
    up = page.xpath("//table[@class='heat']")[0]
    assert words(up, ".//td") == ["+100"] * 144 + ["−20"] * 144
    assert [cell.get("class") for cell in up.xpath(".//td")] == ["sA85410"] * 144 + [
        "sE6EFF8"
    ] * 144
    legend = words(page.xpath("//p[@class='legend']")[0], "span")
    assert legend == ["-20", "0", "+20", "+40", "+60", "+80", "+100"]


def test_a_heat_map_of_nothing_is_unshaded():
    cells = alike([0.0, np.nan], units.MW, [False] * 2)
    found = charts.shades(cells, units.MW, signed=True)
    assert [(cell.text, found.band(cell)) for cell in cells] == [("0", 0), ("-", 0)]


def test_a_service_that_only_follows_another_is_shown(page):
    assert "own rules do not change" in words(page, "//h2[.='rest']/following-sibling::p")[0]


def test_dollars_against_the_grain_are_explained(page):
    assert "opposite ways" not in page.text_content()
    # Only 00:00 UTC, an evening hour, has a price, and `up` falls then.
    evening = parsed(OLD, NEW, data=True, price=lambda hours: 10.0 * (hours % 86400 == 0))
    assert "For up, dollars and MW move opposite ways" in evening.text_content()


def test_simulated_data_is_flagged_and_cells_are_folded(editions):
    page = html.fromstring(editions)
    assert words(page, "//aside[@class='alarm']/strong") == ["Rests on simulated data"]
    assert page.xpath("//details//del") and not page.xpath("//details[@open]")


def test_nothing_outside_the_page_is_used(editions):
    assert not html.fromstring(editions).xpath("//*[@src] | //script | //link")
    assert not re.search(r'url\((?!#)|href="(?!#)|@import|https?:', editions)


@pytest.mark.parametrize("text", ["<script>alert(1)</script>", "=1+1", "{{ 7*7 }} &amp; <b>"])
def test_a_users_words_stay_text(text):
    page = parsed(OLD, saying(text), data=True)
    assert not page.xpath("//script")
    assert words(page, "//h1") == words(page, "//cite") == [text]
    assert f"{text} (up)" in words(page, "//h2")
    assert any(text in each for each in words(page, "//ins"))


def test_without_data_or_without_changes():
    page = parsed(OLD, NEW)
    assert words(page, "//article//del") == ["100 MW"]
    assert not page.xpath("//figure | //aside")
    for data in (False, True):
        same = parsed(OLD, OLD, data=data)
        assert words(same, "//p[@class='lead']") == ["No rule changes."]
        assert not same.xpath("//article | //svg")
