"""Li and Lim (2001): pickup and delivery with time windows. Fewer routes go before a shorter distance."""

from collections.abc import Iterator
from pathlib import Path

from fieldmodel.plan import Plan
from fieldmodel.problem import Problem
from fieldplan.experiments.suites.other_files import other_files
from fieldplan.experiments.suites.suite import Case, Suite, published_rows, read_files


def _case(file: str, tasks: int | None, routes: float | None, distance: float | None) -> Case:
    # The files have a few more tasks than their set's name says, so that each has a partner.
    group = "unreadable" if tasks is None else f"tasks-{tasks // 100 * 100 or tasks}"
    return Case(group, Path(file).stem, (f"li-lim/{file}",), read_files, distance, routes=routes)


def cases(data: Path | None) -> Iterator[Case]:
    rows = published_rows("li_lim2001.csv")
    for row in rows:
        yield _case(f"{row['instance']}.txt", int(row["tasks"]), int(row["vehicles"]), float(row["distance"]))
    for path, problem, best in other_files(data, "li-lim", [row["instance"] for row in rows]):
        routes, distance = divmod(best, problem.workers[0].fixed_cost) if problem and best else (None, None)
        yield _case(path.name, len(problem.jobs) if problem else None, routes, distance)


def distance(problem: Problem, plan: Plan) -> float:
    return plan.cost - len(plan.routes) * problem.workers[0].fixed_cost


SUITE = Suite(
    "Li and Lim 2001: routes and distance, beside the best known. Distances have a gap only at equal routes",
    ("auto",),
    cases,
    figure=distance,
    routes_first=True,
    time_limit=10,
)
