"""Prove the 35 small Kovacs cases with `cpsat`, beside the times that Xie, Potts and Bektaş give for CPLEX.

python -m benchmarks.proofs --data DIR
"""

import argparse
import csv
from pathlib import Path
from typing import Any

import fieldplan as fp
from benchmarks import campaigns

HERE = Path(__file__).parent
LINE = "| {instance} | {jobs} | {status} | {cost:.2f} | {seconds:.2f} | {cplex_cost} | {cplex_seconds} |"


def cases() -> list[dict[str, Any]]:
    lines = (HERE / "xie2017_cplex.csv").read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def prove(case: dict[str, Any], arguments: argparse.Namespace) -> dict[str, Any]:
    first = {"first_jobs": int(case["jobs"]), "first_workers": int(case["workers"])}
    problem = campaigns.kovacs(arguments.data, case["instance"], "reduced", **first)
    params = {"narrow": not arguments.no_narrowing}
    plan = fp.solve(
        problem, "cpsat", time_limit=arguments.time_limit, threads=arguments.threads, params=params
    )
    return case | {
        "status": plan.status,
        "cost": plan.cost,
        "bound": plan.bound,
        "seconds": round(plan.seconds or 0, 2),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--no-narrowing", action="store_true", help="CP-SAT alone, with no column generation")
    parser.add_argument("--out", type=Path, default=HERE / "results" / "proofs.csv")
    arguments = parser.parse_args()
    arguments.out.parent.mkdir(exist_ok=True)
    print("| Case | Jobs | Status | Cost | Seconds | CPLEX cost | CPLEX seconds |")
    print("|---|--:|---|--:|--:|--:|--:|")
    rows = []
    with arguments.out.open("w", newline="", buffering=1) as file:
        writer = csv.DictWriter(file, [*cases()[0], "status", "cost", "bound", "seconds"])
        writer.writeheader()
        for case in cases():
            rows.append(row := prove(case, arguments))
            writer.writerow(row)
            print(LINE.format(**row), flush=True)
    proved = [row for row in rows if row["status"] == "optimal"]
    ours, theirs = (sum(float(row[column]) for row in proved) for column in ("seconds", "cplex_seconds"))
    print(f"\nProved {len(proved)} of {len(rows)}, in {ours:,.1f} s. CPLEX took {theirs:,.1f} s on those.")


if __name__ == "__main__":
    main()
