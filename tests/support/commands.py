"""Running the `fieldplan` command, and the example that it is run on."""

import subprocess
import sys
from pathlib import Path

from typer.testing import CliRunner

from fieldplan.cli import build_app

ROOT = Path(__file__).resolve().parents[2]
MONDAY = ROOT / "examples" / "monday"
COMMAND = [sys.executable, "-m", "fieldplan"]
QUICK = ["--engine", "search", "--iterations", "200", "--threads", "1"]


def fieldplan(*arguments):
    """In this process, which is quick. The result has `exit_code`, `stdout` and `stderr`."""
    return CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False)


def spawn(*arguments, **options):
    """In a process of its own, for what only shows there: imports, encodings, pipes and signals."""
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, timeout=600, **options)
