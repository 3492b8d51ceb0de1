"""`fieldplan suggest`"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fieldmodel.errors import InputError
from fieldplan.cli.inputs import input_files, read_with_plan, required_plan
from fieldplan.cli.options import Inputs, Reading
from fieldplan.cli.plans import Delivering
from fieldplan.cli.replanning import Keeping, terms_of
from fieldplan.cli.terminal import note, show, table
from fieldplan.imports import import_own
from fieldplan.wording import Calendar, money

if TYPE_CHECKING:
    from fieldmodel.problem import Problem
    from fieldplan.dispatch.suggesting import Suggestion


def suggest(
    inputs: Inputs,
    job: Annotated[
        str,
        typer.Option(metavar="JOB", help="The id of a job on no route, or a new job as JSON or a JSON file."),
    ],
    keeping: Keeping,
    delivery: Delivering,
    reading: Reading,
    plan: Annotated[
        Path | None, typer.Option("--plan", "--from", metavar="FILE", help="The plan to fit it into.")
    ] = None,
    count: Annotated[int, typer.Option(metavar="N", help="The most suggestions to show.")] = 3,
    take: Annotated[int, typer.Option(metavar="N", min=1, help="The suggestion whose plan is written.")] = 1,
) -> None:
    """Show the best few workers and times for one more job, each with its extra cost."""
    delivery.check_paths(input_files(inputs, reading, replanning=True))
    problem, found = read_with_plan(inputs, reading, plan)
    given = required_plan(found)
    delivery.prepare(problem, reading)

    from fieldmodel.compiler.cache import compile_notice
    from fieldplan.cli.progress import COMPILING
    from fieldplan.dispatch.suggesting import Adviser, with_job

    whole, name = with_job(problem, _job(job, problem))
    with compile_notice(lambda: note(COMPILING)):
        adviser = Adviser(whole, given, name, terms_of(whole, given, keeping))
        suggestions = adviser.best(max(count, take) if count > 0 else count)
    if not suggestions:
        show(f"{name} fits nowhere. {adviser.reason()}")
        raise typer.Exit(1)
    show(_table(suggestions, Calendar(problem.start_date)))
    if (price := adviser.rest.facts.jobs[name].outsource_cost) is not None:
        show(f"\nOutsourcing {name} costs {money(price)}.")
    if delivery.is_wanted:
        if take > len(suggestions):
            raise InputError(f"--take {take}: the last suggestion is number {len(suggestions)}")
        if mistakes := delivery.save(suggestions[take - 1].apply()):
            raise InputError(mistakes)
        if whole is not problem:
            note(f"Add {name} to the problem too, or the plan will not pass the check.")


def _job(text: str, problem: "Problem") -> Any:
    if any(job.id == text for job in problem.jobs):
        return text
    if text.lstrip().startswith("{"):
        try:
            return json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"--job is not valid JSON: {error}") from None
    if text.lower().endswith(".json"):
        return import_own("instances.files.jsonfile").load_json(Path(text))
    return text


def _table(suggestions: list["Suggestion"], calendar: Calendar) -> str:
    columns: dict[str, list[Any]] = {
        "": list(range(1, len(suggestions) + 1)),
        "Worker": [each.worker for each in suggestions],
        "Time": [calendar.span(each.start, each.end) for each in suggestions],
        "Extra cost": [money(each.extra_cost) for each in suggestions],
        "After": [each.after or "" for each in suggestions],
        "Before": [each.before or "" for each in suggestions],
        "Other jobs shift by": [_largest(each.shifted) for each in suggestions],
    }
    if any(each.late for each in suggestions):
        columns["Lateness"] = [_largest(each.late) for each in suggestions]
    if any(each.overtime for each in suggestions):
        columns["Overtime"] = [f"{each.overtime:+.0f} min" if each.overtime else "" for each in suggestions]
    return table([tuple(columns), *zip(*columns.values(), strict=True)], right={3})


def _largest(minutes: dict[str, float]) -> str:
    jobs = sorted(minutes, key=lambda job: -abs(minutes[job]))
    shown = [f"{job} {minutes[job]:+.0f} min" for job in jobs[:2]]
    return ", ".join(shown + ([f"and {len(jobs) - 2} more"] if len(jobs) > 2 else []))
