"""A stand-in for ERCOT on loopback, which serves the simulated history and can misbehave.

It follows ERCOT's specification of the listing, and gridstatus's use of the download and the token.
It keeps the time by a clock that only sleeping moves, and holds a client to ERCOT's limits by it.
"""

import dataclasses
import datetime as dt
import functools
import http.server
import io
import json
import math
import threading
import zipfile
from urllib.parse import parse_qsl, urlsplit

import postings

from methodlang.data.dataset import Request
from methodlang.ercot.simulation.history import SimulatedHistory
from methodlang.periods import Ahead, Step
from methodlang.timeline import Grid
from methodlang.units import MW
from tests.helpers import ZONE

USER, PASSWORD, KEY = "analyst@example.org", "pass&word 100%", "0123456789abcdef"
CODES = ("REGUP", "REGDN", "RRS", "NSPIN")
PRICE, PLANNED = 2.5, 400
# Under ERCOT's 1,000, so that a few days take several pages.
PAGE = 400


def instant(*clock):
    return int(dt.datetime(*clock, tzinfo=postings.CENTRAL).timestamp())


# The clocks went back on 3 November, and forward on 10 March.
AUTUMN = instant(2024, 10, 31), instant(2024, 11, 8)
SPRING = instant(2024, 3, 7), instant(2024, 3, 13)


def _other(title, number, header, step):
    return postings.Report(title, number, header, step, 0, 0, "load", None)


_BY_SERVICE = "DeliveryDate,HourEnding,AncillaryType"
_ZONES = "COAST,EAST,FAR_WEST,NORTH,NORTH_C,SOUTHERN,SOUTH_C,WEST"
_OUT = ",".join(
    f"Total{kind}MWZone{zone}"
    for kind in ("Resource", "IRR", "NewEquipResource")
    for zone in ("South", "North", "West", "Houston")
)
# The forecasts stop short of ERCOT's, at the longest leads that are simulated, to be quick.
_SHORT = {300: {"ahead": 7}, 3600: {"ahead": 34}}
REPORTS = {
    f"{one.title[:3]}-{one.title[3:]}-cd".lower(): one
    for one in (
        *(
            dataclasses.replace(r, **_SHORT[r.step]) if r.ahead else r
            for r in postings.MIXES["all"]
        ),
        _other("NP6235", 12340, "DeliveryDate,TimeEnding,Demand", 3600),
        _other("NP6345", 13101, f"OperDay,HourEnding,{_ZONES},TOTAL", 86400),
        dataclasses.replace(_other("NP3233", 13103, f"Date,HourEnding,{_OUT}", 3600), ahead=34),
        _other("NP4188", 12329, f"{_BY_SERVICE},MCPC", 86400),
        _other("NP433", 12316, f"{_BY_SERVICE},Quantity", 86400),
    )
}


@functools.cache
def _series(name, step, lead, span):
    indexes = range(span[0] // step - 100, span[1] // step + 100)
    request = Request(name, MW, Grid(Step(step), ZONE), indexes, lead and Ahead(lead))
    return dict(zip(indexes, SimulatedHistory().read([request])[0].values.tolist(), strict=True))


def value(name, step, start, lead=None):
    found = _series(name, step, lead, SPRING if start < instant(2024, 7, 1) else AUTUMN)[
        start // step
    ]
    # Where the simulation has no issue so early, any figure will do.
    return 1000.0 if math.isnan(found) else found


def _exact(size, count, decimals=None):
    return ",".join([f"{size:.7f}"] * count)


@functools.cache
def _lines(report, start, lead):
    name = report.kind if lead is None else report.forecast
    rows = report.rows(value(name, report.step, start, lead), lead is None, _exact)
    return postings.stamped(report, start, rows)


def _by_day(report, now, first, days, rows):
    day = dt.datetime.fromtimestamp(now, postings.CENTRAL).date() + dt.timedelta(first)
    span = (instant(*(day + dt.timedelta(later)).timetuple()[:3]) for later in (0, days))
    hourly = dataclasses.replace(report, step=3600)
    return "".join(postings.stamped(hourly, start, rows(start)) for start in range(*span, 3600))


def _text(report, now):
    match report.title:
        case "NP6235":
            text = ""
            for start in range(now - 3600, now, 900):
                clock = dt.datetime.fromtimestamp(start, postings.CENTRAL)
                hour, minute = divmod(clock.hour * 60 + clock.minute + 15, 60)
                load, flag = value("load", 900, start), "NY"[clock.fold]
                text += f"{clock:%m/%d/%Y},{hour:02}:{minute:02},{load:.7f},{flag}\r\n"
            return text
        case "NP6345":
            return _by_day(report, now, -1, 1, lambda at: [_exact(value("load", 3600, at), 9)])
        case "NP3233":
            # Each zone has 1,000 MW of resources out, and 1 MW more for each hour ahead.
            rows = ([",".join([f"{1000 + n}"] * 4 + ["50"] * 4 + ["5"] * 4)] for n in range(34))
            starts = postings.intervals(report, now)
            return "".join(map(postings.stamped, [report] * 34, starts, rows))
        case "NP4188":
            return _by_day(report, now, 1, 1, lambda at: [f"{code},{PRICE}" for code in CODES])
        case "NP433":
            return _by_day(report, now, 0, 7, lambda at: [f"{code},{PLANNED}" for code in CODES])
    starts = postings.intervals(report, now)
    return "".join(_lines(report, at, None if at < now else max(at - now, 1)) for at in starts)


def moments(report, span):
    """Each posting's moment, which also gives it its document number."""
    if report.title in ("NP4188", "NP433"):
        return range(instant(2023, 12, 31, 13), instant(2025, 1, 1), 86400)
    return range(span[0] + 6 * 3600 * (report.step == 86400), span[1], report.step)


def number(report, now):
    return now * 10**5 + report.number


def posted(report, now):
    """Forecasts come shortly before their moment, and actuals shortly after it."""
    return now + (-50 if report.ahead else 8)


@functools.cache
def document(report, now):
    name, content = postings.packed(report, posted(report, now), _text(report, now))
    return f"{number(report, now)}.{name}", content


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as whole:
        for name, member in members:
            whole.writestr(name, member)
    return content.getvalue()


class Clock:
    def __init__(self):
        self.time, self.waits = instant(2025, 6, 1), []

    def now(self):
        return self.time

    def sleep(self, seconds):
        self.time += seconds
        self.waits.append(seconds)


@dataclasses.dataclass
class Call:
    # One of token, listing, download and page.
    kind: str
    path: str
    query: dict
    headers: dict
    body: bytes
    status: int = 0

    @property
    def numbers(self):
        return json.loads(self.body)["docIds"] if self.kind == "download" else []


class Ercot(http.server.ThreadingHTTPServer):
    """`fault` sees each call with its right reply, and may give another: a status and a body."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.clock, self.calls, self.tokens, self.arrivals = Clock(), [], {}, []
        self.fault = lambda call, body: None
        self.is_listed = lambda report, now: True
        self.document, self.pages, self.span = document, {}, AUTUMN
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def handle_error(self, request, client_address):
        """A client that is killed leaves a broken connection, which is no news."""

    @property
    def environment(self):
        return {
            "METHODLANG_ERCOT_API_URL": f"{self.address}/api",
            "METHODLANG_ERCOT_TOKEN_URL": f"{self.address}/token",
            "ERCOT_API_USERNAME": USER,
            "ERCOT_API_PASSWORD": PASSWORD,
            "ERCOT_PUBLIC_API_SUBSCRIPTION_KEY": KEY,
        }

    def of(self, kind):
        return [call for call in self.calls if call.kind == kind]

    def answer(self, call):
        now = self.clock.now()
        if call.kind == "page":
            return (200, self.pages[call.path]) if call.path in self.pages else (404, b"")
        if call.kind == "token":
            form = dict(parse_qsl(call.body.decode()))
            if (form["username"], form["password"], form["grant_type"]) != (
                USER,
                PASSWORD,
                "password",
            ):
                return 400, json.dumps({"error": "access_denied", "sent": form}).encode()
            self.tokens[token := f"secret.token.{len(self.calls)}"] = now + 3600
            return 200, json.dumps({"id_token": token, "expires_in": "3600"}).encode()
        token = call.headers.get("Authorization", "").removeprefix("Bearer ")
        if call.headers.get("Ocp-Apim-Subscription-Key") != KEY or self.tokens.get(token, 0) <= now:
            return 401, json.dumps(call.headers).encode()
        self.arrivals.append(now)
        if sum(time > now - 60 for time in self.arrivals[-31:]) > 30:
            return 429, b'{"error_key": "throttled"}'
        if not (report := REPORTS.get(call.path.split("/")[3])):
            return 404, b"{}"
        if call.kind == "listing":
            return 200, json.dumps(self._listing(report, call.query)).encode()
        if len(call.numbers) > 1000:
            return 400, b"{}"
        return 200, zipped(filter(None, (self.document(report, n // 10**5) for n in call.numbers)))

    def _listing(self, report, query):
        found = []
        for now in reversed(moments(report, self.span)):
            clock = dt.datetime.fromtimestamp(posted(report, now), postings.CENTRAL)
            text = clock.replace(tzinfo=None).isoformat()
            if query["postDatetimeFrom"] <= text <= query["postDatetimeTo"] and self.is_listed(
                report, now
            ):
                name = f"{report.title}_csv"
                found.append(
                    {
                        "docId": number(report, now),
                        "friendlyName": name,
                        "postDatetime": f"{text}.000",
                    }
                )
        size, page = min(int(query["size"]), PAGE), int(query["page"])
        meta = {
            "totalRecords": len(found),
            "totalPages": math.ceil(len(found) / size),
            "currentPage": page,
        }
        return {"_meta": meta, "archives": found[(page - 1) * size : page * size]}


class _Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        _, _, path, query, _ = urlsplit(self.path)
        kind = "token" if path == "/token" else "page"
        if path.startswith("/api/archive/"):
            kind = "download" if path.endswith("/download") else "listing"
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        call = Call(kind, path, dict(parse_qsl(query)), dict(self.headers), sent)
        self.server.calls.append(call)
        status, body = self.server.answer(call)
        # A fault may add headers, and a step to take once the body is sent.
        call.status, body, *rest = self.server.fault(call, body) or (status, body)
        self.send_response(call.status)
        for header in {"Content-Length": len(body), **(rest[0] if rest else {})}.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body)
        for step in rest[1:]:
            step()

    do_POST = do_GET

    def log_message(self, *_):
        pass
