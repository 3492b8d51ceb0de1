import contextlib
import threading
from http.server import HTTPServer

import pytest

from instances import web
from instances.roads import fetching
from tests.instances.roads.mock_osrm import Handler


@pytest.fixture
def server(monkeypatch, tmp_path):
    """The mock on loopback. It gives the replies in its `script` first, and notes the paths in `asked`."""
    monkeypatch.setenv(fetching.CACHE_VARIABLE, str(tmp_path / "cache"))
    monkeypatch.setattr(web, "PAUSES", (0, 0, 0))
    with mock_osrm() as mock:
        yield mock


@pytest.fixture
def other_server(server):
    with mock_osrm() as mock:
        yield mock


@contextlib.contextmanager
def mock_osrm():
    with HTTPServer(("127.0.0.1", 0), Handler) as mock:
        mock.asked, mock.script, mock.limit, mock.longest_url = [], [], 100, 10_000
        mock.url = f"http://127.0.0.1:{mock.server_port}"
        threading.Thread(target=mock.serve_forever, args=(0.01,), daemon=True).start()
        yield mock
        mock.shutdown()
