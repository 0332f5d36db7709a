"""What the server refuses. Each test is against a server of its own making, on loopback."""

import json
import socket

import httpx
import pytest

from methodlang.workbench import server as module
from tests.helpers import cli, series, whole

SECRET = whole('service s step a: start with 7 MW cite "A secret" end')
CALLS = ["start", "edit", "live", "cell", "open", "save", "draft", "begin", "poll"]


def amending(base):
    return f'amendment "A" amends "{base}"'


def said(reply):
    assert reply.get("failed"), reply
    return reply["problems"][0]["message"]


@pytest.fixture
def outside(server):
    (server.folder.parent / "secret.asm").write_text(SECRET)
    return server.folder.parent


@pytest.fixture
def link(server):
    made = []

    def link(name, target):
        (path := server.folder / name).parent.mkdir(exist_ok=True)
        try:
            path.symlink_to(target)
        except OSError:
            pytest.skip("needs symbolic links")
        made.append(path)

    yield link
    for path in made:
        path.unlink()


def test_it_listens_on_loopback_alone(server):
    assert server.origin.startswith("http://127.0.0.1:")
    with module._listening(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize("token", ["", "wrong", "é"])
def test_nothing_is_given_without_the_token(server, token):
    with httpx.Client(base_url=server.origin, params={"token": token}, trust_env=False) as client:
        replies = [client.get("/"), client.put("/upload/downloads", content=b"x")]
        replies += [client.post(f"/api/{name}", json={}) for name in CALLS]
    assert {reply.status_code for reply in replies} == {403}


def test_each_start_has_its_own_token(server, serving, tmp_path):
    with serving(tmp_path) as other:
        assert other.token != server.token
        assert len(other.token) >= 32


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("host", "example.test:{port}"),
        ("host", "127.0.0.1:1"),
        ("origin", "http://example.test"),
        ("origin", "http://127.0.0.1:1"),
        ("origin", "null"),
    ],
)
def test_another_host_or_origin_is_refused_even_with_the_token(server, header, value):
    headers = {header: value.format(port=server.origin.rpartition(":")[2])}
    assert server.client.post("/api/start", json={}, headers=headers).status_code == 403
    own = {"origin": server.origin}
    assert server.client.post("/api/start", json={}, headers=own).status_code == 200


def test_the_page_may_load_nothing_and_cannot_be_framed(server):
    policy = server.client.get("/").headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert "frame-ancestors 'none'" in policy


def test_a_large_request_is_refused_whether_or_not_it_gives_its_length(server):
    large = json.dumps({"text": "#" * module.MAX_REQUEST}).encode()
    for content in (large, iter([large])):
        assert server.client.post("/api/live", content=content).status_code == 413


def test_a_large_upload_is_refused_before_it_is_sent(server):
    host = server.origin.removeprefix("http://")
    request = (
        f"PUT /upload/downloads?name=big.csv&token={server.token} HTTP/1.1\r\nHost: {host}\r\n"
        f"Content-Length: {module.MAX_UPLOAD + 1}\r\n\r\n"
    )
    with socket.create_connection(("127.0.0.1", int(host.partition(":")[2])), 30) as connection:
        connection.sendall(request.encode())
        assert connection.recv(100).startswith(b"HTTP/1.1 413")
    assert not list(server.folder.rglob("*big.csv*"))


@pytest.mark.parametrize("content", [b"", b"[1]", b"{", b"\xff", b"[" * 100_000], ids=len)
def test_a_request_that_is_not_the_pages(server, content):
    assert server.client.post("/api/live", content=content).status_code == 400


@pytest.mark.parametrize("name", [each for each in CALLS if each != "start"])
def test_values_of_the_wrong_kind(server, name):
    assert said(server.call(name, name=3, text=[], view={}, job=None, tab=1))


@pytest.mark.parametrize(
    "name",
    ["../secret.asm", "..\\secret.asm", "/secret.asm", "a\0.asm", "con.asm", ".a.asm", "a.py"],
)
def test_only_a_methodology_in_the_folder_is_opened_or_saved(server, outside, name):
    assert said(server.call("open", name=name))
    assert said(server.call("save", name=name, text="x"))
    assert (outside / "secret.asm").read_text() == SECRET


def test_a_link_does_not_lead_out(server, outside, link):
    link("linked.asm", outside / "secret.asm")
    link("dangling.asm", outside / "new.asm")
    link("away", outside)
    assert server.call("start")["files"] == []
    for name in ("linked.asm", "dangling.asm"):
        assert "outside" in said(server.call("open", name=name))
        assert "outside" in said(server.call("save", name=name, text="x"))
    assert not (outside / "new.asm").exists()
    for base in (
        "linked",
        "linked.asm",
        "away/secret",
        "../secret.asm",
        (outside / "secret").as_posix(),
    ):
        for name in ("live", "edit"):
            assert "outside" in said(server.call(name, text=amending(base)))
    assert "outside" in said(server.finish("editions", first="linked.asm", second="ercot-2026"))


def test_a_git_revision_is_no_way_out(server):
    assert "no methodology" in said(server.finish("editions", first="HEAD:a.asm", second="reeds"))


@pytest.mark.parametrize("place", ["downloads", "prices", ".methodlang-drafts"])
def test_nothing_is_written_through_a_linked_folder(serving, tmp_path, place):
    (work := tmp_path / "work").mkdir()
    (away := tmp_path / "away").mkdir()
    (work / place).symlink_to(away)
    with serving(work) as server:
        for kind in ("downloads", "prices"):
            server.client.put(f"/upload/{kind}", params={"name": "a.csv"}, content=b"1")
        server.call("draft", tab="0123abcd", text="x", unsaved="yes")
    assert not list(away.iterdir())


def test_data_is_only_what_was_offered_and_holds_no_link_out(server, outside, link):
    series(x=1).to_parquet(outside / "x.parquet")
    text = amending("reeds")
    assert "There is no" in said(server.call("live", text=text, data=str(outside / "x.parquet")))
    link("linked/x.parquet", outside / "x.parquet")
    (server.folder / "linked" / "dataset.json").write_text("{}")
    link("prices/p.csv", outside / "secret.asm")
    link("downloads/x.parquet", outside / "x.parquet")
    assert "outside" in said(server.call("live", text=text, data="linked"))
    assert "outside" in said(server.call("live", text=text, prices="prices"))
    assert "outside" in said(server.finish("import"))


@pytest.mark.parametrize("name", ["../a.csv", "a.exe", "a.asm", ""])
def test_only_tables_are_taken_in(server, name):
    assert said(server.client.put("/upload/downloads", params={"name": name}, content=b"1").json())


def test_a_dropped_file_never_replaces_another(server):
    def drop(content):
        return server.client.put("/upload/prices", params={"name": "a.csv"}, content=content).json()

    assert drop(b"1") == drop(b"1") == {}
    assert "already here" in said(drop(b"2"))
    assert (server.folder / "prices" / "a.csv").read_bytes() == b"1"
    assert [path.name for path in (server.folder / "prices").iterdir()] == ["a.csv"]


def test_a_draft_is_kept_only_under_a_pages_name(server):
    assert said(server.call("draft", tab="../../x", text="x", unsaved="yes"))


def test_a_port_that_is_taken(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = cli("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert result.exit_code == 1
    assert "Leave out --port" in result.stderr
