import re

import numpy as np
import pytest
from lxml import html

from methodlang import units
from methodlang.report.diff import webpage
from methodlang.report.heat_map import heat_map
from tests.helpers import cli, flat
from tests.report.support import NEW, OLD, saying, view_of


def parsed(*sides, **options):
    return html.fromstring(webpage.page(view_of(*sides, **options)))


def words(node, path):
    return [flat(each.text_content()) for each in node.xpath(path)]


@pytest.fixture(scope="module")
def page():
    return parsed(OLD, NEW, data=True, price=lambda hours: np.full(len(hours), 10.0))


@pytest.fixture(scope="module")
def editions():
    return cli("diff", "ercot-2023", "ercot-2024", "--simulated", "--format", "html").stdout


def test_waterfalls_give_each_change_and_the_total(page):
    up, rest, cost = (words(t, ".//td[2]") for t in page.xpath("//table[@class='waterfall']"))
    assert up == ["-20.0", "+60.0", "+40.0"]
    assert rest == ["+20.0", "-60.0", "-40.0"]
    # 8,784 hours at $10.
    assert cost == ["-$1.8M", "+$5.3M", "+$3.5M"]


def test_the_bars_as_drawn_add_up(editions):
    charts = html.fromstring(editions).xpath("//table[@class='waterfall']")
    assert len(charts) == 5
    for chart in charts:
        spans = []
        for row in chart.xpath(".//tr[@class!='subtotal']"):
            left, width = map(float, re.findall(r"[\d.]+", row.find(".//b").get("style")))
            assert left + width <= 100.02
            falls = row.get("class") == "fall" or row[-1].text.startswith("-")
            spans.append((left + width, left) if falls else (left, left + width))
        *steps, total = spans
        assert [total[0], *(end for _, end in steps)] == pytest.approx(
            [*(start for start, _ in steps), total[1]], abs=0.03
        )


def test_heat_maps_have_hours_down_and_signed_numbers(page):
    up = page.xpath("//table[@class='heat']")[0]
    assert words(up, ".//td") == ["+100"] * 144 + ["-20"] * 144
    assert [cell.get("class") for cell in up.xpath(".//td")] == ["s5"] * 144 + ["s-1"] * 144
    legend = words(page.xpath("//p[@class='legend']")[0], "span")
    assert legend == ["-20", "0", "+20", "+40", "+60", "+80", "+100"]


def test_a_heat_map_of_nothing_is_unshaded():
    found = heat_map(np.array([[0.0] * 24, [np.nan] * 24]), units.MW, ["Jan", "Feb"])
    assert {(c.text, c.shade) for row in found.rows for c in row} == {("0", 0), ("-", 0)}


def test_a_service_that_only_follows_another_is_shown(page):
    assert "own rules do not change" in words(page, "//section[h2='rest']")[0]


def test_dollars_against_the_grain_are_explained(page):
    assert "opposite ways" not in page.text_content()
    # Only 00:00 UTC, an evening hour, has a price, and `up` falls then.
    evening = parsed(OLD, NEW, data=True, price=lambda hours: 10.0 * (hours % 86400 == 0))
    assert "For up, dollars and MW move opposite ways" in evening.text_content()


def test_simulated_data_is_flagged_and_cells_are_folded(editions):
    page = html.fromstring(editions)
    assert words(page, "//aside[@class='alarm']/strong") == ["These figures rest on simulated data"]
    assert page.xpath("//details//del") and not page.xpath("//details[@open]")


def test_nothing_outside_the_page_is_used(editions):
    assert not html.fromstring(editions).xpath("//*[@src or @href] | //script | //link")
    assert not re.search(r"url\(|@import|https?:", editions)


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
        assert not same.xpath("//article | //figure")
