"""Public benchmark files and samples, which lie beside the checkout where they are to be had."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="needs the files in ../shared")
