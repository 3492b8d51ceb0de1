"""Play days with overruns, cancellations, new jobs and sickness, replan at each event, and audit every plan.

python -m benchmarks.simulation
"""

import argparse
from collections import Counter

import fieldplan as fp
from benchmarks.simulation.world import Run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200, help="each is one day, or three for every fifth")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--engine", default="search")
    parser.add_argument("--iterations", type=int, default=300)
    parser.add_argument("--no-links", action="store_true", help="for an engine that takes none")
    arguments = parser.parse_args()
    counts = Counter({"refused": 0, "faults": 0})
    for seed in range(arguments.first, arguments.first + arguments.seeds):
        run = Run(seed, arguments.engine, arguments.iterations, not arguments.no_links)
        try:
            run.play()
        except fp.FieldplanError as error:
            counts["refused"] += 1
            print(f"seed {seed}, minute {run.now}: refused: {error}", flush=True)
        for fault in run.faults[:3]:
            print(f"seed {seed}, {fault}", flush=True)
        counts.update(run.counts + Counter(faults=len(run.faults)))
    print(*(f"{name}: {count:,}" for name, count in sorted(counts.items())), sep="\n")
    raise SystemExit(1 if counts["refused"] or counts["faults"] else 0)


if __name__ == "__main__":
    main()
