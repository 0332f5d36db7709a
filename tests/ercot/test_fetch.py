"""`fetch`, against the server on loopback. The `only_loopback` fixture forbids any other."""

import contextlib
import io
import json
import logging
import os
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import methodlang
from methodlang.commands import fetch as command
from methodlang.commands.options import Options
from methodlang.ercot.fetch import settings, web
from tests.ercot import server
from tests.ercot.server import KEY, PASSWORD, REPORTS, USER, Ercot, instant
from tests.helpers import ROOT, ZONE, cli, flat

pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")

# The window is 3 November 2024, which had 25 hours, and the day before.
RULES = f"""methodology "Short"
effective 2024-01-01
time zone "{ZONE}"
study on 2024-11-04
input load: MW every 15 minutes
input wind: MW every 5 minutes
input solar: MW every 5 minutes
forecast load_forecast: MW every hour
forecast wind_forecast: MW every hour
forecast solar_forecast: MW every hour
forecast load_intrahour_forecast: MW every 5 minutes
forecast wind_intrahour_forecast: MW every 5 minutes
forecast solar_intrahour_forecast: MW every 5 minutes
window recent = last 2 days before study
soon = load_intrahour_forecast - wind_intrahour_forecast - solar_intrahour_forecast
later = load_forecast - wind_forecast - solar_forecast
service reg_up
  revision = soon as of 5 minutes ahead - soon as of 30 minutes ahead
  step a: start with mean of revision over recent by hour
  step b: add mean of (soon as of 5 minutes ahead + wind + solar) over recent by hour
end
service reg_down
  step a: start with 90th percentile of change in (wind + solar) over recent by hour
  step b: add mean of load over recent by hour
end
service non_spin
  step a: start with mean of (later as of 6 hours ahead) over recent by hour
end
service rrs
  step a: start with mean of (load_forecast as of 16:00 the day before) over recent by hour
  step b: round to 1 MW
end
"""
SHORT = RULES.partition("input wind")[0] + (
    "window recent = last 2 days before study\n"
    "service rrs\n  step a: start with mean of load over recent by hour\nend\n"
)


@contextlib.contextmanager
def serving(folder):
    with Ercot() as ercot, pytest.MonkeyPatch.context() as patch:
        for name, value in ercot.environment.items():
            patch.setenv(name, value)
        patch.setattr(web, "Clock", lambda: ercot.clock)
        patch.chdir(folder)
        (folder / "m.asm").write_text(RULES)
        (folder / "short.asm").write_text(SHORT)
        yield ercot


@pytest.fixture
def ercot(tmp_path):
    with serving(tmp_path) as found:
        yield found


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """A fetch in which nothing went wrong: its folder, what it printed, and the server."""
    with serving(folder := tmp_path_factory.mktemp("whole")) as ercot:
        result = cli("fetch", "m.asm", "--out", "real")
    assert result.exit_code == 0, result.output
    return folder, result, ercot


def stored(dataset):
    files = json.loads((dataset / "dataset.json").read_bytes())["files"]
    return {name: (entry, (dataset / name).read_bytes()) for name, entry in files.items()}


def asked_for(ercot, product):
    return [
        n // 10**5 for call in ercot.of("download") if product in call.path for n in call.numbers
    ]


def same_as_simulated(rules, dataset, **options):
    fetched, served = (methodlang.run(rules, data, **options) for data in (dataset, None))
    assert len(served) and served.value.notna().all()
    assert list(fetched.value) == pytest.approx(list(served.value), abs=1e-4)
    assert set(fetched.origins) == {"supplied"}


def test_a_run_gives_what_the_served_history_does(whole):
    folder, result, _ = whole
    same_as_simulated(folder / "m.asm", folder / "real")
    held = methodlang.inputs(folder / "m.asm", folder / "real")
    assert sum(held.kind == "forecast") == 6
    assert set(held.origins) == {"supplied"} and set(held.held) == {1}
    assert "Still missing" not in result.output


def test_the_spring_clock_change(ercot):
    ercot.span = server.SPRING
    found = methodlang.fetch("m.asm", "real", study="2024-03-11")
    assert [line[:7] for line in found.attrs["never_came"]] == ["NP4-188"]
    assert found.attrs["missing"] == []
    same_as_simulated("m.asm", "real", study="2024-03-11")


OUTAGES = SHORT.replace(
    "input load: MW every 15 minutes", "forecast resource_outage_forecast: MW every hour"
).replace("mean of load", "mean of (resource_outage_forecast as of 6 hours ahead)")


def test_outages_are_read_at_their_lead(ercot, tmp_path):
    (tmp_path / "out.asm").write_text(OUTAGES)
    assert "A posting is missing" not in cli("fetch", "out.asm", "--out", "real").stderr
    assert set(methodlang.run("out.asm", "real").value) == {4 * 1006}


def test_an_older_issue_that_stands_in_for_a_hole_is_named(ercot, tmp_path):
    (tmp_path / "out.asm").write_text(OUTAGES)
    hole = range(instant(2024, 11, 2, 3), instant(2024, 11, 2, 13))
    ercot.is_listed = lambda report, now: report.title != "NP3233" or now not in hole
    said = flat(cli("fetch", "out.asm", "--out", "real").stderr)
    # The last before the hole came at 01:59, so the moments from 04:00 to 12:00 count.
    assert "A posting is missing" in said
    assert "over 2 hours old at 9 of 49 moments. The oldest was posted 10 hours before" in said


def test_fill_keeps_apart_from_an_archive_that_starts_late(ercot, tmp_path):
    ercot.is_listed = lambda report, now: not report.ahead or now >= instant(2024, 11, 3)
    rules = RULES.replace("2024-11-04", "2024-11-07").replace("last 2 days", "last 6 days")
    (tmp_path / "late.asm").write_text(
        rules.replace(
            "mean of (later as of 6 hours ahead)",
            "mean of (load_forecast as of 1 hour ahead - load - wind - solar)",
        )
    )
    result = cli("fetch", "late.asm", "--out", "real", "--service", "non_spin", "--fill")
    said = "load_forecast is simulated on 2 of its 6 days: 2024-11-01 to 2024-11-02."
    assert said in flat(result.stdout)
    assert all(
        "simulated" in one
        for one in methodlang.run("late.asm", "real", services="non_spin").origins
    )
    (tmp_path / "after.asm").write_text(RULES.replace("2024-11-04", "2024-11-07"))
    same_as_simulated("after.asm", "real", services="rrs")


def test_the_commands_in_the_closing_message_work_at_once(whole, monkeypatch):
    folder, result, _ = whole
    monkeypatch.chdir(folder)
    lines = [
        shlex.split(line) for line in result.stdout.splitlines() if line.startswith("  methodlang")
    ]
    assert [words[1] for words in lines] == ["run", "compare"]
    for words in lines:
        done = cli(*words[1:])
        assert done.exit_code == 0 and "fetched" not in done.stderr, done.output
    scores = methodlang.compare("m.asm", "real", published="real/fetched/plan")
    assert set(scores.posted_mean) == {server.PLANNED}
    assert "--prices real/fetched/prices" in flat(result.stdout)
    (folder / "more.asm").write_text(
        RULES.replace("round to 1 MW", "round to 1 MW\nstep c: add 10 MW")
    )
    change = methodlang.diff(
        "m.asm", "more.asm", "real", prices="real/fetched/prices", services="rrs"
    )
    assert change.dollars.sum() == pytest.approx(10 * 366 * 24 * server.PRICE)


def test_it_keeps_to_the_limits_and_signs_in_once(whole):
    ercot = whole[2]
    assert len(ercot.calls) > 31 and {call.status for call in ercot.calls} == {200}
    assert ercot.clock.waits and len(ercot.of("token")) == 1
    assert any(call.query["page"] == "2" for call in ercot.of("listing"))


def test_it_takes_only_the_postings_that_are_needed(ercot, whole):
    methodlang.fetch("m.asm", "real", services="rrs")
    # Each comes 50 seconds before 16:00, so the one before it is taken in case its name is later.
    hours = [instant(2024, 11, day, hour) for day in (1, 2) for hour in (15, 16)]
    assert asked_for(ercot, "np3-565") == hours
    assert {call.path.split("/")[3] for call in ercot.of("listing")} == {
        "np3-565-cd", "np4-188-cd", "np4-33-cd"
    }  # fmt: skip
    same_as_simulated("m.asm", "real", services="rrs")
    # Of 49 hours of postings, one in ten, and all 24 of the repeated hour.
    assert 49 * 12 / 10 <= len(asked_for(whole[2], "np4-733")) <= 49 * 12 / 10 + 24 + 12


def test_the_dataset_is_the_same_after_every_kind_of_trouble(ercot, whole, tmp_path):
    def kill(call, body):
        if call.kind == "download" and "np4-733" in call.path:
            return 200, body[: len(body) // 2], {"Content-Length": len(body)}, child.kill
        return None

    ercot.fault = kill
    arguments = [sys.executable, "-m", "methodlang", "fetch", "m.asm", "--out", "real"]
    environment = {**os.environ, **ercot.environment, "PYTHONPATH": str(ROOT)}
    with subprocess.Popen(arguments, env=environment, stdin=subprocess.DEVNULL) as child:
        assert child.wait(120) != 0
    assert asked_for(ercot, "np6-235") and not (tmp_path / "real" / "dataset.json").exists()

    def expire(body):
        ercot.tokens.clear()
        return 401, b""

    def emptied(body):
        return 200, json.dumps({**json.loads(body), "archives": []}).encode()

    nothing = json.dumps({"_meta": {"totalRecords": 0, "totalPages": 0}, "archives": []}).encode()
    either = [*[lambda _: (429, b"")] * 3, lambda _: (500, b""), expire, lambda _: (200, b"<html>")]
    troubles = {
        "token": [lambda _: (503, b"")],
        "listing": [*either, None, emptied, None, lambda _: (200, nothing)],
        "download": [
            *either,
            None,
            lambda body: (200, body[:-500]),
            lambda body: (200, body[:500], {"Content-Length": len(body)}),
            lambda body: (200, body[:300] + bytes(50) + body[350:]),
        ],
    }

    def trouble(call, body):
        fault = troubles[call.kind] and troubles[call.kind].pop(0)
        return fault(body) if fault else None

    ercot.fault, ercot.calls = trouble, []
    result = cli("fetch", "m.asm", "--out", "real")
    assert result.exit_code == 0 and not any(troubles.values()), result.output
    assert not asked_for(ercot, "np6-235")
    assert ercot.clock.waits[:1] == [2] and {4, 8, 16} <= {*ercot.clock.waits}
    assert stored(tmp_path / "real") == stored(whole[0] / "real")


def test_a_token_is_renewed_before_it_expires(ercot):
    def slow(call, body):
        ercot.clock.time += 19 * 60 * (call.kind != "token")

    ercot.fault = slow
    methodlang.fetch("short.asm", "real")
    assert len(ercot.of("token")) > 1 and {call.status for call in ercot.calls} == {200}


def test_a_later_fetch_takes_only_what_is_new(ercot, tmp_path):
    ercot.clock.time = today = instant(2024, 11, 3, 12, 30)
    ercot.is_listed = lambda report, now: now < ercot.clock.time
    first = methodlang.fetch("short.asm", "real")
    assert first.attrs["missing"] == ["load"] and max(asked_for(ercot, "np6-235")) < today
    ercot.clock.time, ercot.calls = instant(2025, 6, 1), []
    assert methodlang.fetch("short.asm", "real").attrs["missing"] == []
    assert all(number // 10**5 > today for call in ercot.calls for number in call.numbers)
    same_as_simulated("short.asm", "real")

    before, ercot.calls = stored(tmp_path / "real"), []
    assert methodlang.fetch("short.asm", "real").new.sum() == 0
    assert not ercot.of("download") and not any("np6-235" in call.path for call in ercot.calls)
    assert stored(tmp_path / "real") == before
    # The kept downloads are enough to make the dataset again.
    (tmp_path / "again").mkdir()
    (tmp_path / "real" / "fetched").rename(tmp_path / "again" / "fetched")
    methodlang.fetch("short.asm", "again")
    assert not ercot.of("download")
    same_as_simulated("short.asm", "again")


def test_holes_and_postings_that_never_come_are_named_and_asked_for_again(ercot, tmp_path):
    report = REPORTS["np6-235-cd"]
    left_out, poison, garbled, hole = (instant(2024, 11, 2, hour) for hour in (3, 6, 9, 12))

    def document(one, now):
        if one is report and now == garbled:
            name, content = server.postings.packed(report, now, "11/02/2024,08:15,lots,N\r\n")
            return f"{server.number(report, now)}.{name}", content
        return None if one is report and now == left_out else server.document(one, now)

    ercot.document = document
    ercot.is_listed = lambda one, now: one is not report or now not in (hole, hole + 3600)
    ercot.fault = lambda call, _: (
        (500, b"") if server.number(report, poison) in call.numbers else None
    )
    result = cli("fetch", "short.asm", "--out", "real")
    log = (tmp_path / "real" / "fetched" / "never-came.log").read_text()
    for now, hour in ((left_out, "03"), (poison, "06")):
        assert (
            f"document {server.number(report, now)}, posted 2024-11-02 {hour}:00:08, never" in log
        )
    assert "NP6-235: nothing is listed from 2024-11-02 11:00" in log
    assert "2 postings never came" in result.stderr and "This posting is left out" in result.stderr
    assert "`load` is needed every 15 minutes" in flat(result.stdout)
    assert "methodlang import --out real --fill" in result.stdout

    # A copy of the dataset does not read its downloads, among which is the garbled one.
    assert cli("import", "real", "--out", "copy").exit_code == 0

    ercot.document, ercot.fault, ercot.calls = server.document, lambda *_: None, []
    ercot.is_listed = lambda *_: True
    methodlang.fetch("short.asm", "real")
    assert asked_for(ercot, "np6-235") == [left_out, poison, hole, hole + 3600]
    for text in (log, (tmp_path / "real" / "fetched" / "never-came.log").read_text()):
        assert f"Document {server.number(report, garbled)} came, but cannot be read" in text


def test_neighbours_stand_in_for_a_lost_posting_of_actuals(ercot, tmp_path):
    (tmp_path / "wind.asm").write_text(SHORT.replace("load", "wind").replace("15 min", "5 min"))
    lost = range(instant(2024, 11, 2, 5), instant(2024, 11, 2, 5, 50))
    ercot.document = lambda one, now: None if now in lost else server.document(one, now)
    assert "never came" in methodlang.fetch("wind.asm", "real").attrs["never_came"][0]
    same_as_simulated("wind.asm", "real")


def test_fill_adds_what_is_missing_and_keeps_what_came(ercot, tmp_path):
    rules = RULES.replace("15 minutes", "5 minutes").replace(
        "mean of load over", "mean of (load + forced_outages) over"
    )
    (tmp_path / "fine.asm").write_text(f"{rules}input forced_outages: MW every hour\n")
    result = cli("fetch", "fine.asm", "--out", "real", "--service", "reg_down", "--service", "rrs")
    assert "estimate load, and simulate forced_outages" in flat(result.stdout)
    assert "too little to run reg_down." in flat(result.stdout)
    assert "methodlang run fine.asm --service rrs --data real\n" in result.stdout
    assert cli("import", "--out", "real", "--fill").exit_code == 0
    same_as_simulated("fine.asm", "real", services="rrs")
    assert len(methodlang.run("fine.asm", "real", services="reg_down"))
    result = cli("fetch", "fine.asm", "--out", "real", "--service", "reg_down", "--fill")
    assert "Still missing" not in result.stdout
    assert "Simulated, in whole or in part: forced_outages." in result.stdout
    assert cli("import", "--out", "other", "--fill").exit_code == 2


def test_names_in_a_download_are_not_paths(ercot, tmp_path):
    def document(report, now):
        name, content = server.document(report, now)
        return ("../../../", f"{tmp_path}/", "..\\..\\")[now // 3600 % 3] + name, content

    ercot.document = document
    methodlang.fetch("short.asm", "real")
    same_as_simulated("short.asm", "real")
    assert not [*tmp_path.parent.glob("*cdr*"), *tmp_path.rglob("*cdr*")]
    for file in tmp_path.rglob("*.zip"):
        assert not any(set(name) & set("/\\") for name in zipfile.ZipFile(file).namelist())


def test_no_secret_is_written(whole):
    folder, result, ercot = whole
    written = [path.read_bytes() for path in folder.rglob("*") if path.is_file()]
    text = b"".join([result.output.encode(), *written])
    assert not any(secret.encode() in text for secret in (USER, PASSWORD, KEY, *ercot.tokens))
    assert PASSWORD not in repr(settings.Account(USER, PASSWORD, KEY))


@pytest.mark.parametrize(
    ("variable", "secret", "message"),
    [
        ("ERCOT_API_PASSWORD", "wrong-secret", "did not take this email address and password"),
        ("ERCOT_PUBLIC_API_SUBSCRIPTION_KEY", "wrong-secret", "but not the subscription key"),
        ("ERCOT_PUBLIC_API_SUBSCRIPTION_KEY", "wrong-secret\nx", "a character that no key has"),
        ("ERCOT_API_PASSWORD", "wrong-secret\udce9", "a character that cannot be read"),
        ("ERCOT_API_USERNAME", "", "need an account"),
    ],
)
def test_a_wrong_secret_is_not_repeated(ercot, monkeypatch, caplog, variable, secret, message):
    monkeypatch.setenv(variable, secret)
    caplog.set_level(logging.DEBUG)
    result = cli("fetch", "short.asm", "--out", "real")
    assert result.exit_code and message in flat(result.stderr)
    assert "https://apiexplorer.ercot.com/" in result.stderr or "UTF-8" in result.stderr
    assert not Path("real").exists()
    for word in ("wrong-secret", USER, PASSWORD, KEY, "secret.token"):
        assert word not in result.output + caplog.text


def test_a_page_in_place_of_a_token_is_not_blamed_on_the_password(ercot):
    ercot.fault = lambda *_: (200, b"<html>Sign in to this network")
    said = flat(cli("fetch", "short.asm", "--out", "real").stderr)
    assert "something other than a token" in said and "password" not in said


def test_a_redirect_to_no_address_is_not_followed(ercot):
    ercot.fault = lambda *_: (302, b"", {"Location": "http://[127.0.0.1"})
    assert "which is not followed" in flat(cli("fetch", "short.asm", "--out", "real").stderr)


def test_an_interruption_says_how_to_go_on(ercot, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    ercot.fault = lambda call, _: (429, b"") if "np4-188" in call.path else None
    with monkeypatch.context() as patch:
        patch.setattr(ercot.clock, "sleep", interrupt)
        result = cli("fetch", "short.asm", "--out", "real")
    assert result.exit_code == 1 and "Run the same command again" in flat(result.stderr)
    ercot.fault, ercot.calls = lambda *_: None, []
    methodlang.fetch("short.asm", "real")
    assert not asked_for(ercot, "np6-235")
    same_as_simulated("short.asm", "real")


@pytest.mark.parametrize("writer", ["zipfile.ZipFile.writestr", "os.fsync"])
def test_a_full_disk_stops_it_and_costs_no_download(ercot, monkeypatch, writer):
    def full(*_):
        raise OSError(28, "No space left on device")

    def fill_up(call, _):
        if call.kind == "download" and "np4-33" in call.path:
            patch.setattr(writer, full)

    with monkeypatch.context() as patch:
        ercot.fault = fill_up
        result = cli("fetch", "short.asm", "--out", "real")
    assert result.exit_code == 1 and "No space left on device. Make room" in flat(result.stderr)
    ercot.fault, ercot.calls = lambda *_: None, []
    methodlang.fetch("short.asm", "real")
    assert not asked_for(ercot, "np6-235")
    same_as_simulated("short.asm", "real")


def test_a_gap_that_a_later_report_closes_is_not_warned_of(ercot, tmp_path):
    (tmp_path / "hourly.asm").write_text(SHORT.replace("15 minutes", "hour"))
    hole = range(instant(2024, 11, 2, 3), instant(2024, 11, 2, 13))
    ercot.is_listed = lambda report, now: report.title != "NP6235" or now not in hole
    result = cli("fetch", "hourly.asm", "--out", "real")
    assert "lacks" not in result.stderr and "Still missing" not in result.stdout


def test_secrets_can_be_typed(ercot, monkeypatch, tmp_path):
    typed = {name: os.environ[name] for name in settings.SECRETS}
    for name in typed:
        monkeypatch.delenv(name)
    command.job("short.asm", tmp_path / "real", False, False, Options(), typed.pop)
    assert not typed and ercot.of("download")


@pytest.mark.parametrize("kind", ["token", "listing", "download"])
def test_secrets_follow_no_redirect(ercot, kind):
    with Ercot() as other:
        moved = (307, b"", {"Location": f"{other.address}/token"})
        ercot.fault = lambda call, _: moved if call.kind == kind else None
        result = cli("fetch", "short.asm", "--out", "real")
    assert result.exit_code == 1 and "which is not followed" in flat(result.stderr)
    assert not other.calls


@pytest.mark.parametrize(
    ("status", "tries", "hint"),
    [(403, 1, "outside the United States"), (500, 7, "Run the same"), (429, 12, "Run the same")],
)
def test_a_server_that_keeps_refusing_stops_it(ercot, status, tries, hint):
    ercot.fault = lambda call, _: (status, b"") if call.kind == "listing" else None
    result = cli("fetch", "short.asm", "--out", "real")
    assert result.exit_code == 1 and f"status {status}" in result.stderr
    assert hint in flat(result.stderr) and len(ercot.of("listing")) == tries
    assert ercot.clock.waits == [2, 4, 8, 16, 32, 64, 64, 64, 64, 64, 64][: tries - 1]


@pytest.mark.parametrize("address", ["", "ftp://127.0.0.1/token", "http://me:pw@127.0.0.1/token"])
def test_addresses_are_checked_before_any_is_used(ercot, monkeypatch, address):
    monkeypatch.setenv("METHODLANG_ERCOT_TOKEN_URL", address)
    result = cli("fetch", "short.asm", "--out", "real", "--dry-run")
    assert result.exit_code == 2 and "METHODLANG_ERCOT_TOKEN_URL" in result.stderr


def test_a_folder_of_other_things_is_refused_before_any_download(ercot):
    result = cli("fetch", "short.asm", "--out", ".")
    assert "holds other files" in result.stderr and not ercot.calls


def test_a_dry_run_asks_nothing_and_counts_well(ercot, whole, monkeypatch, tmp_path):
    monkeypatch.delenv("ERCOT_API_PASSWORD")
    planned = methodlang.fetch("m.asm", "real", dry_run=True).set_index("report")
    assert not ercot.calls and not (tmp_path / "real").exists()
    for name in ("NP6-235", "NP3-565", "NP4-732", "NP3-562", "NP4-752"):
        assert planned.postings[name] == pytest.approx(
            len(asked_for(whole[2], name.lower())), abs=4
        )
    # The server's small pages make for a few more requests.
    made, turned = (
        len(whole[2].arrivals),
        sum(call.query["page"] != "1" for call in whole[2].of("listing")),
    )
    assert made - turned <= planned.requests.sum() <= made


def test_dates_before_an_archive_begins_are_an_error(ercot):
    result = cli("fetch", "short.asm", "--out", "real", "--study", "2019-06-03")
    assert result.exit_code == 1 and "NP6-235: nothing is listed from 2019-06-01" in result.stderr


def native_load(base, days=2):
    """A zip of days from 1 November. Each hour has `base` and its hour of the day."""
    hours = pd.date_range("2024-11-01", periods=24 * days, freq="h")
    ends = [f"{hour:%m/%d/%Y} {hour.hour + 1:02}:00" for hour in hours]
    table = pd.DataFrame({"Hour Ending": ends, "ERCOT": base + hours.hour})
    table.to_excel(book := io.BytesIO(), index=False)
    return server.zipped([("../Native_Load_2024.xlsx", book.getvalue())])


def test_workbooks_come_without_an_account(ercot, monkeypatch, tmp_path):
    ercot.clock.time = instant(2024, 12, 1)
    with Ercot() as other:
        links = [
            f"{other.address}/Native_Load_2024.zip",
            "/files/Native_Load_2023.zip",
            "/files/Native_Load_2024.zip",
        ]
        ercot.pages = {
            "/gridinfo/load/load_hist": "".join(f'<a href="{link}">' for link in links).encode(),
            links[2]: native_load(40_000),
        }
        monkeypatch.setenv("METHODLANG_ERCOT_WEBSITE_URL", ercot.address)
        monkeypatch.delenv("ERCOT_API_USERNAME")
        rules = SHORT.replace("15 minutes", "hour").replace("11-04", "11-03")
        (tmp_path / "hourly.asm").write_text(rules)
        for _ in range(2):
            result = cli("fetch", "hourly.asm", "--out", "real")
    assert result.exit_code == 0 and "need an account" in result.stderr
    assert [call.path for call in ercot.calls] == list(ercot.pages) and not other.calls
    assert KEY not in str([call.headers for call in ercot.calls])
    assert list(methodlang.run("hourly.asm", "real").value[:24]) == list(range(40_000, 40_024))


@pytest.mark.parametrize("fill", [False, True])
def test_a_reissued_workbook_replaces_only_its_own_figures(ercot, monkeypatch, tmp_path, fill):
    link = "/files/Native_Load_2024.zip"
    ercot.pages = {"/gridinfo/load/load_hist": f'<a href="{link}">'.encode()}
    monkeypatch.setenv("METHODLANG_ERCOT_WEBSITE_URL", ercot.address)
    monkeypatch.delenv("ERCOT_API_USERNAME")
    (tmp_path / "hourly.asm").write_text(SHORT.replace("15 minutes", "hour").replace("-04", "-03"))
    (tmp_path / "mine.csv").write_text(
        "time,load (MW),mine (MW)\n2024-11-02 05:00,50005,1\n2024-11-02 06:00,50006,2\n"
    )
    ercot.clock.time, ercot.pages[link] = instant(2024, 12, 1), native_load(40_000, days=1)
    methodlang.fetch("hourly.asm", "real", fill=fill)
    assert cli("import", "mine.csv", "--out", "real", *["--fill"] * fill).exit_code == 0

    ercot.clock.time, ercot.pages[link] = instant(2025, 1, 1), native_load(41_000)
    result = cli("fetch", "hourly.asm", "--out", "real", *["--fill"] * fill)
    assert "replaces what was stored from it: 24 values of `load`." in flat(result.stderr)
    # At the user's two hours, the mean is of 41,000 on one day and 50,000 on the other.
    expected = [hour + (45_500 if hour in (5, 6) else 41_000) for hour in range(24)]
    assert list(methodlang.run("hourly.asm", "real").value[:24]) == pytest.approx(expected)
    assert any("mine" in entry["columns"] for entry, _ in stored(tmp_path / "real").values())
    assert "replaces" not in cli("fetch", "hourly.asm", "--out", "real").stderr


def test_one_year_is_taken_from_the_zip_of_earlier_fuel_mixes(ercot, monkeypatch, shared, tmp_path):
    year = (shared / "data" / "history" / "fuel-mix" / "IntGenbyFuel2024.xlsx").read_bytes()
    members = [
        ("Years/IntGenByFuel2007.xls", b"another layout"),
        ("Years/IntGenbyFuel2024.xlsx", year),
    ]
    ercot.pages = {
        "/gridinfo/generation": b"<a href='/files/FuelMixReport_PreviousYears.zip'>",
        "/files/FuelMixReport_PreviousYears.zip": server.zipped(members),
    }
    monkeypatch.setenv("METHODLANG_ERCOT_WEBSITE_URL", ercot.address)
    monkeypatch.delenv("ERCOT_API_USERNAME")
    (tmp_path / "wind.asm").write_text(SHORT.replace("load", "wind"))
    assert methodlang.fetch("wind.asm", "real").attrs["missing"] == []
    assert (tmp_path / "real" / "fetched" / "fuel-mix" / "fuel-mix-2024.xlsx").read_bytes() == year
