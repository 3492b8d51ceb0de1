"""The options that say what stays of an earlier plan."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fieldplan.cli.options import Group
from fieldplan.cli.terminal import note
from fieldplan.wording import Calendar

if TYPE_CHECKING:
    from fieldmodel.plan import Plan
    from fieldmodel.problem import Problem
    from fieldplan.dispatch.replanning.terms import Terms

Earlier = Annotated[
    Path | None, typer.Option("--from", metavar="PLAN", help="An earlier plan to start from, or to replan.")
]


def _terms(
    now: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Such as 11:20. What has started by then stays as it is."),
    ] = None,
    pin_worker: Annotated[
        list[str] | None, typer.Option(metavar="JOBS", help="Jobs that keep their worker: A,B or all.")
    ] = None,
    pin_time: Annotated[
        list[str] | None, typer.Option(metavar="JOBS", help="Jobs that keep their time: A,B or all.")
    ] = None,
    off_duty: Annotated[
        list[str] | None, typer.Option(metavar="WORKERS", help="Workers who take no more jobs: A,B.")
    ] = None,
    recall: Annotated[
        list[str] | None, typer.Option(metavar="WORKERS", help="Finished workers who may go on: A,B or all.")
    ] = None,
    not_done: Annotated[
        list[str] | None,
        typer.Option(metavar="JOBS", help="Jobs that should have started and have not: A,B or all."),
    ] = None,
) -> dict[str, Any]:
    return dict(locals())


Keeping = Annotated[dict[str, Any], Group(_terms)]
MoveCost = Annotated[float, typer.Option(metavar="PRICE", help="A price on taking a job from its worker.")]


def terms_of(
    problem: "Problem", old: "Plan | None", options: dict[str, Any], move_cost: float = 0
) -> "Terms":
    from fieldplan.dispatch.replanning.terms import read_terms

    jobs, workers = {job.id for job in problem.jobs}, {worker.id for worker in problem.workers}
    pins = {name: _ids(options[name], jobs) for name in ("pin_worker", "pin_time", "not_done")}
    staff = {name: _ids(options[name], workers) for name in ("off_duty", "recall")}
    terms = read_terms(problem, old, options["now"], move_cost=move_cost, **pins, **staff)
    if terms.now is not None and re.fullmatch(r"[\d\s.,+]+", options["now"]):
        time = Calendar(problem.start_date).time(terms.now)
        note(f"--now {options['now'].strip()} is read as minutes after midnight, which is {time}.")
    if terms.pin_worker or terms.pin_time:
        note("Pins hold for this plan only. To keep a job's worker or time for good, fill in its 'promised'.")
    return terms


def _ids(texts: list[str] | None, known: set[str]) -> Any:
    """A list, or True for all. An id may itself be "all", or hold a comma."""
    if texts == ["all"] and "all" not in known:
        return True
    parts = (part for text in texts or [] for part in ([text] if text in known else text.split(",")))
    return [part.strip() for part in parts]
