"""Time and memory to read a problem, by format and size.

python -m benchmarks.reading [--rows 1000 10000] [--repeats 3]
"""

import argparse
import csv
import random
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

import fieldplan as fp

JOBS_PER_WORKER = 10


def tables(rows: int) -> dict[str, pd.DataFrame]:
    rng = random.Random(rows)

    def row(name: str, **cells: object) -> dict[str, object]:
        return {"id": name, "lat": round(rng.uniform(51, 52), 5), "lon": round(rng.uniform(4, 6), 5), **cells}

    def job(number: int) -> dict[str, object]:
        hour = rng.randint(8, 14)
        windows, skills = f"{hour:02}:00-{hour + 2:02}:30", rng.choice(["gas:2", "power", "gas; power"])
        duration, price = rng.randint(15, 90), rng.randint(50, 500)
        return row(f"job-{number}", duration=duration, windows=windows, skills=skills, outsource_cost=price)

    terms = {"shifts": "08:00-17:00", "skills": "gas:2; power", "breaks": "30 @ 11:30-13:30"}
    workers = [row(f"van-{number}", **terms) for number in range(rows // JOBS_PER_WORKER)]
    return {"jobs": pd.DataFrame(map(job, range(rows))), "workers": pd.DataFrame(workers)}


def readers(rows: int, folder: Path) -> dict[str, Callable[[], fp.Problem]]:
    frames = tables(rows)
    with pd.ExcelWriter(folder / "book.xlsx", engine="xlsxwriter") as book:
        for name, frame in frames.items():
            frame.to_csv(folder / f"{name}.csv", index=False)
            frame.to_excel(book, sheet_name=name, index=False)
    from_frames = partial(fp.Problem.from_frames, frames["jobs"], frames["workers"])
    (folder / "problem.json").write_text(from_frames().to_json())
    return {
        "JSON": partial(fp.read, folder / "problem.json"),
        "CSV": partial(fp.read, folder / "jobs.csv", folder / "workers.csv"),
        "xlsx": partial(fp.read, folder / "book.xlsx"),
        "DataFrames": from_frames,
    }


def measure(read: Callable[[], fp.Problem], repeats: int) -> tuple[float, float]:
    """The best time in seconds, and the peak in MB of what this process allocates."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        read()
        seconds.append(time.perf_counter() - started)
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(seconds), peak / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[1000, 10_000])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "results" / "reading.csv")
    arguments = parser.parse_args()
    arguments.out.parent.mkdir(exist_ok=True)
    print("| Format | Jobs | Seconds | Peak MB |\n|---|--:|--:|--:|")
    with arguments.out.open("w", newline="", buffering=1) as file, tempfile.TemporaryDirectory() as folder:
        results = csv.writer(file, lineterminator="\n")
        results.writerow(["format", "jobs", "seconds", "peak_mb"])
        for rows in arguments.rows:
            for name, read in readers(rows, Path(folder)).items():
                seconds, peak = measure(read, arguments.repeats)
                results.writerow([name, rows, f"{seconds:.3f}", f"{peak:.1f}"])
                print(f"| {name} | {rows:,} | {seconds:.2f} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    main()
