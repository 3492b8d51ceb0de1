import pytest

from tests.support.server import serving

pytest.importorskip("fastapi")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """One for each file of tests. No request may leave a traceback in its log."""
    with serving(tmp_path_factory.mktemp("server"), "--max-jobs", 200, "--max-megabytes", 1) as own:
        yield own
    assert "Traceback" not in own.log.read_text()
    assert own.process.returncode == 0
