"""The page, in Chromium on a screen of 1366 by 768."""

import re

import docx
import pytest

import methodlang
from tests.helpers import whole

pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")
expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=120_000)

HOSTILE = "<img src=x onerror=alert(1)></script>"
BASE = whole(f"""
margin = 100 MW title "Margin {HOSTILE}" cite "{HOSTILE}"
service s "{HOSTILE}" step base: start with margin end
""")
START = 'amendment "P"\namends "base.asm"\n'


@pytest.fixture
def tabs(browser):
    """Opens tabs, none of which may log an error or ask anything of another address."""
    context, heard = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(120_000)

    def tab(server):
        def note(request):
            if not request.url.removeprefix("blob:").startswith(server.origin):
                heard.append(request.url)

        page = context.new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda message: heard.append(str(message)))
        page.on("request", note)
        page.goto(server.address)
        page.wait_for_selector("#map td")
        return page

    yield tab
    context.close()
    assert heard == []


@pytest.fixture
def small(serving, tmp_path):
    """Ask for it before `tabs`, so that it outlives pages that are still calling it."""
    (tmp_path / "base.asm").write_text(BASE)
    with serving(tmp_path) as server:
        yield server


def on_base(page):
    page.fill("#text", START)
    page.wait_for_selector("#field-margin")
    return page


def test_from_a_figure_to_a_packet(tabs, server, tmp_path):
    page = tabs(server)
    page.fill('[id="field-reg_up.coverage"]', "98")
    expect(page.locator("#text")).to_have_value(re.compile("replace coverage = 98th"))
    changes = {"reg_up.coverage": "98th"}
    total = methodlang.diff("ercot-2026", "ercot-2026", simulated=True, set=changes)
    rise = f"+{total.attrs['impact']['total']['reg_up']:.0f} MW"
    row = page.locator("#headline tr", has_text="Regulation Up").first
    expect(row).to_contain_text(rise)
    expect(page.locator("#headline")).to_contain_text("Same risk covered")

    good = page.input_value("#text")
    page.fill("#text", good.replace("coverage", "coverge"))
    expect(page.locator("#mistakes")).to_contain_text("Did you mean coverage?")
    expect(page.locator("#highlight .error")).to_have_text("coverge")
    expect(page.locator("#old")).to_contain_text("This result is old")
    expect(row).to_contain_text(rise)
    page.fill("#text", good)
    expect(page.locator("#old")).to_be_empty()
    expect(page.locator("#mistakes")).to_be_empty()

    page.click("#map tbody tr:nth-child(19) td:nth-child(9)")
    expect(page.locator("#explanation")).to_contain_text("August 2026, HE19")
    expect(page.locator("#explanation")).to_contain_text("the 98th percentile")

    page.click("#save")
    expect(page.locator("#saved")).to_have_text("saved")
    assert (server.folder / "proposal.asm").read_text() == good
    with page.expect_download() as download:
        page.click("#download")
    download.value.save_as(tmp_path / "packet.docx")
    cells = [
        cell.text
        for row in docx.Document(tmp_path / "packet.docx").tables[0].rows
        for cell in row.cells
    ]
    assert any(rise in cell.replace("\xa0", " ") for cell in cells)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")


def test_the_text_and_the_fields_stay_in_step_and_text_stays_text(small, tabs):
    page = on_base(tabs(small))
    page.fill("#text", f"{START}# {HOSTILE}\nreplace margin = 250 MW")
    expect(page.locator("#field-margin")).to_have_value("250")
    expect(page.locator("#headline")).to_contain_text(f"150 MW more {HOSTILE}")
    page.click("#map td")
    expect(page.locator("#explanation")).to_contain_text(HOSTILE)
    assert page.locator("img").count() == 0
    page.click("text=Back to 100 MW")
    expect(page.locator("#text")).to_have_value(f"{START}# {HOSTILE}\n")


def test_a_late_reply_is_not_shown(small, tabs):
    page, held = on_base(tabs(small)), []
    expect(page.locator("#headline")).to_contain_text("100 MW")
    page.route("**/api/live", lambda route: held.append(route))
    page.fill("#text", START + "replace margin = 111 MW")
    while not held:
        page.wait_for_timeout(20)
    page.fill("#text", START + "replace margin = 222 MW")
    held[0].continue_()
    while not held[1:]:
        page.wait_for_timeout(20)
    assert "111" not in page.inner_text("#result")
    held[1].continue_()
    expect(page.locator("#headline")).to_contain_text("222 MW")


def test_two_tabs_keep_their_own_results_and_cannot_overwrite_each_other(small, tabs):
    pages = {figure: on_base(tabs(small)) for figure in ("111", "222")}
    for figure, page in pages.items():
        page.fill("#field-margin", figure)
    for figure, page in pages.items():
        expect(page.locator("#headline")).to_contain_text(f"{figure} MW")
    pages["111"].click("#save")
    expect(pages["111"].locator("#saved")).to_have_text("saved")
    pages["222"].click("#save")
    expect(pages["222"].locator("#notice")).to_contain_text("Nothing was saved")
    assert "111" in (small.folder / "proposal.asm").read_text()


def test_a_reload_or_a_restart_loses_no_typing(tabs, serving, tmp_path):
    (tmp_path / "base.asm").write_text(BASE)
    text = START + "replace margin = 333 MW"
    with serving(tmp_path) as server:
        page = tabs(server)
        page.fill("#text", text)
        page.reload()
        expect(page.locator("#text")).to_have_value(text)
        expect(page.locator("#headline")).to_contain_text("333 MW")
        page.close()
    with serving(tmp_path) as server:
        page = tabs(server)
        assert page.input_value("#text") == text
        page.close()


def test_it_works_by_keyboard(small, tabs):
    page = on_base(tabs(small))

    def tab_to(selector):
        for _ in range(40):
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
            page.keyboard.press("Tab")
        pytest.fail(f"The Tab key does not reach {selector}.")

    page.focus("#base")
    tab_to("#field-margin")
    page.keyboard.type("140")
    expect(page.locator("#headline")).to_contain_text("40 MW more")
    tab_to("#map td")
    for key in ("ArrowRight", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#explanation")).to_contain_text("February 2024, HE02: 140 MW")
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("saved")
    page.focus("#tab-effect")
    page.keyboard.press("ArrowRight")
    tab_to("#sweep button.main")
    page.keyboard.press("Enter")
    expect(page.locator("#sweep .output")).to_contain_text("margin, over 5 values")


def test_a_report_leads_with_its_answer_and_does_not_outlast_a_cancel(small, tabs):
    page = on_base(tabs(small))
    page.click("#tab-sweep")
    page.click("#sweep button.main")
    output = page.locator("#sweep .output")
    expect(output).to_contain_text("over 5 values")
    text = output.inner_text()
    assert text.index("Mean MW") < text.index("over 5 values") < text.index("methodlang sweep")
    page.route("**/api/poll", lambda route: route.fulfill(json={"running": True, "doing": "On"}))
    page.click("#sweep button.main")
    expect(output).to_be_empty()
    page.click("#sweep >> text=Cancel")
    expect(output).to_have_text("Cancelled.")


def test_the_values_offered_for_a_sweep_are_good_english(tabs, server):
    page = tabs(server)
    page.fill("#text", 'amendment "P" amends "ercot-2025"')
    expect(page.locator("#base")).to_have_value("ercot-2025")
    page.fill('[id="field-ecrs.coverage"]', "82")
    page.fill('[id="field-non_spin.lead"]', "2")
    page.click("#tab-sweep")
    for field, values in {
        "ecrs.coverage": "72nd; 77th; 82nd; 87th; 92nd",
        "non_spin.lead": "1 hour; 2 hours; 3 hours; 4 hours",
    }.items():
        page.select_option("#sweep [name=field]", field)
        expect(page.locator("#sweep [name=values]")).to_have_value(values)


def test_a_refused_entry_is_said_over_the_results_and_stops_a_packet(small, tabs):
    page = on_base(tabs(small))
    page.fill("#field-margin", "two hundred")
    expect(page.locator("#refused")).to_contain_text("leave out what you typed for “Margin")
    page.click("#download")
    expect(page.locator("#field-margin")).to_be_focused()
    expect(page.locator("#packet .working")).to_be_hidden()
    page.fill("#field-margin", "200")
    expect(page.locator("#refused")).to_be_empty()


def test_the_pick_of_a_sweep_goes_into_the_proposal(tabs, server):
    page = tabs(server)
    # The page opens with any draft that an earlier test left.
    page.fill("#text", 'amendment "P" amends "ercot-2026"')
    page.wait_for_selector("#field-threshold")
    page.click("#tab-sweep")
    page.select_option("#sweep [name=field]", "reg_up.coverage")
    page.fill("#sweep [name=values]", "90th; 97th")
    page.fill("#sweep [name=cheapest]", "50")
    page.click("#sweep button.main")
    page.click("text=Put 90th in the proposal")
    expect(page.locator("#text")).to_have_value(re.compile("replace coverage = 90th"))
    expect(page.locator('[id="field-reg_up.coverage"]')).to_have_value("90")
