"""`fieldplan solve`"""

from typing import Annotated

import typer

from fieldmodel.errors import strictly
from fieldplan.cli.inputs import input_files, read_with_plan
from fieldplan.cli.options import Inputs, Reading, Searching
from fieldplan.cli.plans import Delivering, deliver
from fieldplan.cli.replanning import Earlier, Keeping, MoveCost, terms_of

Bound = Annotated[
    bool | None,
    typer.Option(
        "--bound/--no-bound", help="Work out how far from optimal the plan can be. On for a report."
    ),
]
Quiet = Annotated[
    bool, typer.Option("--quiet", "-q", help="No summary or progress, and no table if there are files.")
]


def solve(
    inputs: Inputs,
    searching: Searching,
    keeping: Keeping,
    delivery: Delivering,
    reading: Reading,
    earlier: Earlier = None,
    move_cost: MoveCost = 0.0,
    bound: Bound = None,
    quiet: Quiet = False,
) -> None:
    """Find a plan. Ctrl-C stops the search and keeps the best plan so far."""
    from fieldplan.engines.settings import Settings

    delivery.check_paths(input_files(inputs, reading, replanning=True))
    if bound is None:
        bound = delivery.has_report
    settings = Settings(**searching, bound=bound)
    problem, start = read_with_plan(inputs, reading, earlier, describe=not quiet)
    delivery.prepare(problem, reading)
    strict = "strict" in reading
    terms = terms_of(problem, start, keeping, move_cost)

    from fieldplan.cli.progress import watch
    from fieldplan.dispatch.planning import solve_with

    # Replanning has warnings of its own, such as of a pin that cannot be kept.
    work = strictly(strict)(lambda watched: solve_with(problem, watched, start, terms))
    plan = watch(problem, settings, work, quiet)
    deliver(plan, delivery, quiet)
