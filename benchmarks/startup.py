"""The wall time of a command that hardly searches: with no kernels compiled, and then with all.

python -m benchmarks.startup [--command path/to/fieldplan]
"""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

EXAMPLE = Path(__file__).parents[1] / "examples" / "monday"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default="fieldplan")
    command = [parser.parse_args().command, "solve", str(EXAMPLE), "--iterations", "100"]
    seconds = []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(6):
            began = time.monotonic()
            subprocess.run(
                command, env=os.environ | {"FIELDPLAN_CACHE_DIR": cache}, capture_output=True, check=True
            )
            seconds.append(time.monotonic() - began)
    print(f"First run {seconds[0]:.1f} s, then {statistics.median(seconds[1:]):.2f} s (median of five)")


if __name__ == "__main__":
    main()
