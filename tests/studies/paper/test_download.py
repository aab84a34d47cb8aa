"""The download, against a server on this machine's loopback."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from strauss_scr.studies.paper import download
from strauss_scr.studies.paper.download import ADVICE, FILE_NAME, VolesUnavailable, find_voles

CONTENT = b"a stand-in for the published file\n" * 100


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.path == "/silent":
            self.server.finished.wait()
        elif self.path == "/missing":
            self.send_error(404)
        else:
            self.send_response(200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            bodies = {"/good": CONTENT, "/short": CONTENT[:1000], "/other": CONTENT.upper()}
            self.wfile.write(bodies[self.path])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(download, "SHA256", hashlib.sha256(CONTENT).hexdigest())
    monkeypatch.delenv("STRAUSS_SCR_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.requests, server.finished = [], threading.Event()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


def put(folder, content):
    folder.mkdir(parents=True)
    (folder / FILE_NAME).write_bytes(content)
    return folder / FILE_NAME


def test_a_good_download_is_kept_and_not_repeated(server, tmp_path):
    for _ in range(2):
        assert find_voles([], tmp_path / "raw", url=f"{server.url}/good").read_bytes() == CONTENT
    assert server.requests == ["/good"]


@pytest.mark.parametrize(
    ("page", "cause"),
    [
        ("short", "cut short"),
        ("other", "wrong SHA-256"),
        ("missing", "404"),
        ("silent", "timed out"),
    ],
)
def test_a_failed_download_says_why_leaves_nothing_and_is_tried_again(
    server, tmp_path, page, cause
):
    with pytest.raises(VolesUnavailable, match=cause) as failure:
        find_voles(
            [], tmp_path, url=f"{server.url}/{page}", timeout=0.3 if page == "silent" else 20
        )
    assert str(failure.value).endswith(ADVICE)
    assert not list(tmp_path.iterdir())
    assert find_voles([], tmp_path, url=f"{server.url}/good").read_bytes() == CONTENT


def test_the_data_folder_is_searched_before_any_download(server, tmp_path, monkeypatch):
    copy = put(tmp_path / "data" / "voles", CONTENT)
    monkeypatch.setenv("STRAUSS_SCR_DATA", str(tmp_path / "data"))
    assert find_voles([], tmp_path / "raw", url=f"{server.url}/good") == copy
    assert not server.requests


def test_a_damaged_copy_is_named_and_never_used(server, tmp_path):
    damaged = put(tmp_path / "mine", CONTENT[:-1])
    with pytest.raises(VolesUnavailable, match="turned off") as failure:
        find_voles([damaged.parent], tmp_path / "raw", url=None)
    assert f"{damaged} is not the published file" in str(failure.value)
    good = put(tmp_path / "raw", CONTENT)
    assert find_voles([damaged.parent], tmp_path / "raw", url=None) == good
