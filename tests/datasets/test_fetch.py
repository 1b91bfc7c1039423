import hashlib
import importlib
import io
import sys
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from stepbench.datasets import StepbenchError, fetch, get_dataset
from stepbench.datasets.public import files

fetching = importlib.import_module("stepbench.datasets.public.fetch")

CONTENT = {"data/first walk.csv": b"1,2,3\n" * 500, "data/second.csv": b"4,5,6\n" * 500}
FIRST, SECOND = (f"/owner/repo/abc123/{path}".replace(" ", "%20") for path in CONTENT)


class Upstream(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        faults = self.server.faults.get(self.path, [])
        fault, body = faults.pop(0) if faults else None, self.server.pages.get(self.path)
        if body is None or fault == "busy":
            self.send_error(503 if fault else 404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write({"cut": body[:100], "corrupt": body[::-1], None: body}[fault])

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, empty_home):
    """Upstream is this loopback server in every test here, and `wang` is two small files on it."""
    with HTTPServer(("127.0.0.1", 0), Upstream) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.pages = dict(zip((FIRST, SECOND), CONTENT.values(), strict=True))
        server.faults, server.requests = {}, []
        pinned = tuple(
            files.PinnedFile("wang", path, len(body), hashlib.sha256(body).hexdigest())
            for path, body in CONTENT.items()
        )
        for module in (files, fetching):
            monkeypatch.setattr(
                module, "read_pins", lambda _: files.Pins(f"{server.url}/owner/repo/abc123", None, pinned)
            )
        monkeypatch.setattr(fetching, "RETRY_WAITS_S", (0, 0))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
        yield server
        server.shutdown()


def archive(members):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:xz") as tar:
        for name, body in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(body)
            tar.addfile(info, io.BytesIO(body))
    return buffer.getvalue()


def held(folder):
    return {f.relative_to(folder).as_posix(): f.read_bytes() for f in folder.rglob("*") if f.is_file()}


def test_it_downloads_the_pinned_commit_once(server):
    assert held(fetch(["wang"])["wang"]) == CONTENT
    fetch("wang")
    assert server.requests == [FIRST, SECOND]
    assert get_dataset("wang").is_ready()


@pytest.mark.parametrize("fault", ["busy", "cut", "corrupt"])
def test_a_passing_fault_is_retried(server, fault):
    server.faults[SECOND] = [fault, fault]
    assert held(fetch(["wang"])["wang"]) == CONTENT


@pytest.mark.parametrize("fault", ["busy", "cut", "corrupt"])
def test_a_lasting_fault_is_never_present_and_the_next_fetch_resumes(server, cli, fault):
    server.faults[SECOND] = [fault] * 3
    status, _, errors = cli("fetch", "wang")
    assert (status, "Could not download" in errors) == (2, True)
    assert not get_dataset("wang").is_ready()
    assert held(fetch(["wang"])["wang"]) == CONTENT
    assert server.requests.count(FIRST) == 1


def test_a_file_that_rots_is_refused_and_then_fetched_again():
    folder = fetch(["wang"])["wang"]
    (folder / "data/second.csv").write_bytes(CONTENT["data/second.csv"][::-1])
    with pytest.raises(StepbenchError, match="corrupt"):
        get_dataset("wang").recordings()
    assert held(fetch(["wang"])["wang"]) == CONTENT


@pytest.mark.parametrize("spelling", [str, Path.as_uri])
def test_only_listed_files_leave_a_mirror_archive(tmp_path, server, empty_home, spelling):
    (tmp_path / "wang.tar.xz").write_bytes(archive({"../../outside.txt": b"x", "extra.csv": b"x", **CONTENT}))
    fetch(["wang"], source=spelling(tmp_path))
    assert held(empty_home) == {f"data/wang/{path}": body for path, body in CONTENT.items()}
    assert server.requests == []


def test_a_mirror_can_be_a_url(server, empty_home):
    server.pages = {"/mirror/wang.tar.xz": archive(CONTENT)}
    fetch(["wang"], source=f"{server.url}/mirror/")
    assert held(empty_home / "data/wang") == CONTENT
    assert len(held(empty_home)) == len(CONTENT)


@pytest.mark.parametrize("from_mirror", [False, True])
def test_a_terminal_gets_a_progress_bar(server, capsys, monkeypatch, from_mirror):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    server.pages["/wang.tar.xz"] = archive(CONTENT)
    fetch(["wang"], source=server.url if from_mirror else None)
    assert "wang: 100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (archive(CONTENT)[:90], "damaged"),
        (b"<html>", "damaged"),
        (archive(CONTENT | {"data/second.csv": b"other"}), "checksum"),
        (archive({"data/first walk.csv": CONTENT["data/first walk.csv"]}), "lacks 1"),
        (None, "There is no"),
    ],
    ids=["cut", "not an archive", "altered", "incomplete", "absent"],
)
def test_a_bad_mirror_is_explained(tmp_path, content, complaint):
    if content:
        (tmp_path / "wang.tar.xz").write_bytes(content)
    with pytest.raises(StepbenchError, match=complaint):
        fetch(["wang"], source=tmp_path)
    assert not get_dataset("wang").is_ready()


def test_an_unknown_name_suggests_the_nearest(server):
    with pytest.raises(StepbenchError, match="Did you mean clemson"):
        fetch(["wang", "clemsen"])
    assert server.requests == []
