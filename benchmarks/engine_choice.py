"""CP-SAT, routing and search at 25, 100 and 1,000 jobs.

python -m benchmarks.engine_choice --data DIR
"""

from pathlib import Path

import fieldplan as fp
from benchmarks import campaigns
from instances.generators.company import company

ENGINES = ["cpsat", "routing", "search"]


def problems(data: Path) -> dict[str, fp.Problem | Path]:
    return {
        "25 jobs, Kovacs": campaigns.kovacs(data, "C101_5x4", "reduced", first_jobs=25, first_workers=4),
        "25 jobs, company": company(25),
        "100 jobs, Kovacs": campaigns.kovacs(data, "R101_5x4", "reduced"),
        "100 jobs, company": company(100),
        "1,008 jobs, PR11A": data / "site-dependent" / "PR11A.vrp",
        "1,000 jobs, company": company(1000),
    }


def main() -> None:
    parser = campaigns.arguments(__doc__, 10, "engine_choice")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--engines", default=",".join(ENGINES))
    given = parser.parse_args()
    runs = campaigns.run(problems(given.data), given.engines, given, threads=given.threads)
    rows = [
        ["Gap to the best known", *(f"`{name}`" for name in runs["engine"].unique()), "Best plan to bound"]
    ]
    for problem, group in runs.groupby("problem", sort=False):
        gaps = group["gap_to_bound"].dropna()
        verdicts = [campaigns.verdict(own) for _, own in group.groupby("engine", sort=False)]
        rows.append([str(problem), *verdicts, f"{gaps.min():.1f}%" if len(gaps) else "no bound"])
    print(campaigns.markdown(rows))


if __name__ == "__main__":
    main()
