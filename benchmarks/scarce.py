"""The six hardest cases of Kovacs with a reduced fleet, as they are and with a break that binds nothing.

python -m benchmarks.scarce --data DIR --seeds 3
"""

import fieldplan as fp
from benchmarks import campaigns
from fieldmodel.checker.facts import span

HARDEST = ("R101_5x4", "R103_5x4", "RC103_5x4", "R103_6x6", "RC103_6x6", "R101_7x4")
MINUTES = 0.001


def with_break(problem: fp.Problem) -> fp.Problem:
    """It may begin in the first half of the shift, so nearly every route owes it."""
    workers = []
    for worker in problem.workers:
        begins, ends = span(worker.shifts[0])
        rest = fp.Break(duration=MINUTES, window=(begins + (ends - begins) / 4, (begins + ends) / 2))
        workers.append(worker.replace(breaks=[rest]))
    return problem.replace(workers=workers)


def main() -> None:
    given = campaigns.arguments(__doc__, 10, "scarce").parse_args()
    plain = {name: campaigns.kovacs(given.data, name, "reduced") for name in HARDEST}
    problems = {f"plain/{name}": own for name, own in plain.items()}
    problems |= {f"break/{name}": with_break(own) for name, own in plain.items()}
    runs = campaigns.run(problems, ["auto"], given, bound=False)
    runs[["kind", "case"]] = runs["problem"].str.split("/", expand=True)
    runs["gap"] = 100 * (runs["cost"] / [campaigns.kovacs_cost(name, "reduced") for name in runs["case"]] - 1)
    gaps = runs.groupby(["case", "kind"])["gap"]
    means, spreads = gaps.mean().unstack(), (gaps.max() - gaps.min()).unstack()
    rows = [["Gap to the best published", "Without a break", "With one", "Spread between seeds, without"]]
    for name in HARDEST:
        figures = (f"{means[kind][name]:+.2f}%" for kind in ("plain", "break"))
        rows.append([name, *figures, f"{spreads['plain'][name]:.2f}%"])
    figures = (f"{means[kind].mean():+.2f}%" for kind in ("plain", "break"))
    print(campaigns.markdown([*rows, ["Mean", *figures, f"{spreads['plain'].mean():.2f}%"]]))


if __name__ == "__main__":
    main()
