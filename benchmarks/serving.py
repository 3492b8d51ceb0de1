"""What the server adds to a request, whether it loses any under load, and how quickly it judges a drag.

python -m benchmarks.serving [overhead] [load] [drags]
"""

import argparse
import json
import random
import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import fieldplan as fp
from benchmarks import campaigns
from tests.support.commands import MONDAY, ROOT
from tests.support.server import serving

REQUEST = json.loads((ROOT / "examples" / "vroom-request.json").read_text("utf-8"))
CLIENTS, SECONDS, REPEATS = 20, 60, 100
Row = list[str]


def _timed(call: Callable[..., Any], *arguments: Any, **more: Any) -> tuple[float, Any]:
    began = time.perf_counter()
    answer = call(*arguments, **more)
    return 1000 * (time.perf_counter() - began), answer


def _spread(milliseconds: list[float]) -> Row:
    ranked = sorted(milliseconds)
    return [f"{own:.0f}" for own in (statistics.median(ranked), ranked[len(ranked) * 95 // 100], ranked[-1])]


def overhead(server: Any) -> Iterator[Row]:
    """The time from request to answer, less the seconds that the solve itself reports."""

    def vroom() -> float:
        return float(server.post("/", **REQUEST)["summary"]["computing_times"]["solving"])

    def stored() -> float:
        path = f"/api/problems/{server.post('/api/problems', **REQUEST)['problem']}"
        solve = server.ended(server.post(f"{path}/solves", base=1))
        server.get(f"/api/solves/{solve['id']}/files/plan.json")
        return float(1000 * solve["seconds"])

    yield ["Overhead on four jobs, ms", "Median", "95th percentile", "Slowest"]
    for title, call in (("`POST /`", vroom), ("Storing, solving, watching and fetching", stored)):
        runs = [_timed(call) for _ in range(REPEATS + 10)][10:]
        yield [title, *_spread([wall - solving for wall, solving in runs])]


def load(server: Any) -> Iterator[Row]:
    """Half the clients send VROOM requests. The others solve their own problems, and edit one plan."""
    problem, ends = fp.read(MONDAY), time.monotonic() + SECONDS
    server.solved(shared := server.add(problem))
    counts, solves, edits = Counter[str](), list[str](), dict[int, str]()

    def dispatch(rng: random.Random) -> Iterator[str]:
        solves.append(server.solved(server.add(problem))["id"])
        yield "Solves"
        base = server.get(shared)["version"]
        body = {"base": base, "worker": rng.choice(problem.workers).id, "off": rng.random() < 0.5}
        answer = server.client.post(f"{shared}/duty", json=body)
        if answer.is_success:
            edits[base + 1] = answer.json()["note"]
        yield {200: "Edits made", 409: "Edits refused as stale"}.get(answer.status_code, "Failures")

    def client(number: int) -> Counter[str]:
        own, rng = Counter[str](), random.Random(number)
        while time.monotonic() < ends:
            try:
                own.update(
                    dispatch(rng)
                    if number % 2
                    else ["VROOM answers"] * (not server.post("/", **REQUEST)["code"])
                )
            except Exception:
                own["Failures"] += 1
        return own

    with ThreadPoolExecutor(CLIENTS) as threads:
        counts = sum(threads.map(client, range(CLIENTS)), counts)
    stored = {own["version"]: own["note"] for own in server.get(shared)["versions"][2:]}
    lost = len(edits.items() ^ stored.items()) + counts["Edits made"] - len(edits)
    counts["Lost"] = lost + sum(server.get(f"/api/solves/{own}")["state"] != "accepted" for own in solves)
    names = ["VROOM answers", "Solves", "Edits made", "Edits refused as stale", "Failures", "Lost"]
    yield [f"{CLIENTS} clients for {SECONDS} s", *names]
    yield ["", *(f"{counts[name]:,}" for name in names)]


def drags(server: Any) -> Iterator[Row]:
    """Of random jobs, half of them to their own worker, and half at a given time.

    As on the board, the server first gets ready for the version and the time of day.
    """
    yield ["A drag at 1,000 jobs, ms", "Getting ready", "Median", "95th percentile", "Slowest"]
    rules: dict[str, dict[str, Any]] = {
        "A day's rules": {},
        "The firms' too": {"rules": "firm"},
        "A fifth linked": {"linked": 0.2},
    }
    for title, options in rules.items():
        problem, rng = fp.generate("company", jobs=1000, seed=1, **options), random.Random(0)
        server.solved(path := server.add(problem), iterations=30_000)
        jobs = server.get(f"{path}/versions/2/board")["jobs"]
        for now in (None, 680):
            later, times = [job for job in jobs if job.get("start", 0) > (now or 0) + 90], []
            times.append(_timed(server.post, f"{path}/ready", base=2, now=now)[0])
            for job in rng.choices(later, k=REPEATS):
                worker = rng.choice([job["worker"], rng.choice(later)["worker"]])
                start = rng.choice([None, job["start"] + rng.randrange(-60, 60, 5)])
                body = {"job": job["id"], "worker": worker, "time": start, "now": now, "trial": True}
                times.append(_timed(server.post, f"{path}/moves", base=2, **body)[0])
            yield [title + ", at 11:20" * bool(now), f"{times[0]:.0f}", *_spread(times[1:])]


def main() -> None:
    parts = {part.__name__: part for part in (overhead, load, drags)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", help="by default all")
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder), workers=2) as server:
        for part in parser.parse_args().parts or parts:
            print(campaigns.markdown(parts[part](server)), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
