import os
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from filelock import FileLock

from strauss_scr.studies.paper.download import FILE_NAME
from workflow.runs import ROOT, Folder


@pytest.fixture(scope="session")
def miniature(tmp_path_factory):
    """One finished run of the quick config, shared by all test processes. Leave it unchanged."""
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent
    folder = Folder(shared / "miniature")
    with FileLock(shared / "miniature.lock"):
        if not (shared / "miniature.done").exists():
            folder.path.mkdir(exist_ok=True)
            folder.run()
            (shared / "miniature.done").touch()
    return folder


@pytest.fixture
def finished(miniature, tmp_path):
    """A copy of the miniature run, to change and run again."""
    return miniature.copy(tmp_path / "finished")


@pytest.fixture
def empty(tmp_path):
    (tmp_path / "empty").mkdir()
    return Folder(tmp_path / "empty")


@pytest.fixture
def no_voles():
    if any((ROOT / "data" / "raw").rglob(FILE_NAME)):
        pytest.skip("needs a checkout without the vole data in data/raw")


@pytest.fixture
def server(tmp_path):
    """A loopback server of `.folder`. `.config` points the download at it; `.asked` counts."""

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *_):
            self.server.asked += 1

    folder = tmp_path / "served"
    folder.mkdir()
    with HTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        server.folder, server.asked = folder, 0
        server.config = {"voles": {"url": f"http://127.0.0.1:{server.server_port}/{FILE_NAME}"}}
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()
