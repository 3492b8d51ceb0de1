"""`fieldplan suggest`"""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fieldmodel.errors import InputError, strictly
from fieldmodel.wording import shown
from fieldplan.cli.inputs import input_files, read_with_plan, required_plan
from fieldplan.cli.options import Inputs, Reading
from fieldplan.cli.plans import Delivering, Delivery
from fieldplan.cli.replanning import Keeping, terms_of
from fieldplan.cli.terminal import note, show, table
from fieldplan.imports import import_own
from fieldplan.outputs.paths import check_outputs
from fieldplan.wording import Calendar, listing, money, visible

if TYPE_CHECKING:
    from fieldmodel.problem import Problem
    from fieldplan.dispatch.suggesting import Suggestion


def suggest(
    inputs: Inputs,
    job: Annotated[
        list[str],
        typer.Option(
            metavar="JOB",
            help="The id of a job on no route, or a new job: header=cell pairs, JSON or a JSON file. "
            "Repeat it for jobs that go in together.",
        ),
    ],
    keeping: Keeping,
    delivery: Delivering,
    reading: Reading,
    plan: Annotated[
        Path | None, typer.Option("--plan", "--from", metavar="FILE", help="The plan to fit it into.")
    ] = None,
    count: Annotated[int, typer.Option(metavar="N", help="The most suggestions to show.")] = 3,
    take: Annotated[int, typer.Option(metavar="N", min=1, help="The suggestion whose plan is written.")] = 1,
    link: Annotated[
        list[str] | None,
        typer.Option(metavar="LINK", help="A new link, as JSON or a JSON file. May be repeated."),
    ] = None,
    window: Annotated[
        str | None,
        typer.Option(metavar="WIDTH", help="Offer windows this wide, such as 2h. The one taken is promised."),
    ] = None,
    out_problem: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the problem with the job in it, as .json or .xlsx."),
    ] = None,
) -> None:
    """Show the best few workers and times for one more job, each with its extra cost."""
    from fieldplan.dispatch.suggesting.slots import read_width

    files, width = input_files(inputs, reading, replanning=True), read_width(window)
    delivery.check_paths(files)
    if out_problem is not None:
        check_outputs([out_problem], (".json", ".xlsx"), [*files, *filter(None, [plan]), *delivery.files])
    problem, found = read_with_plan(inputs, reading, plan)
    given = required_plan(found)
    delivery.prepare(problem, reading)

    from fieldmodel.compiler.cache import compile_notice
    from fieldplan.cli.progress import COMPILING
    from fieldplan.dispatch.suggesting import Adviser
    from fieldplan.dispatch.suggesting.request import with_jobs

    with strictly("strict" in reading):
        wanted = [each for text in job for each in _listed(_job(text, problem))]
        links = [each for text in link or [] for each in _listed(_json(text, "--link"))]
        whole, names = with_jobs(problem, wanted, None, links, **reading)
    with compile_notice(lambda: note(COMPILING)):
        adviser = Adviser(whole, given, names, terms_of(whole, given, keeping), width)
        suggestions = adviser.best(max(count, take) if count > 0 else count)
    name = listing(adviser.names)
    if not suggestions:
        show(f"{visible(name)} {'fit' if adviser.names[1:] else 'fits'} nowhere. {visible(adviser.reason())}")
        raise typer.Exit(1)
    show(_table(suggestions, Calendar(problem.start_date)))
    prices = [adviser.rest.facts.jobs[own].outsource_cost for own in adviser.names]
    if None not in prices:
        show(f"\nOutsourcing {visible(name)} costs {money(sum(filter(None, prices)))}.")
    if delivery.is_wanted or out_problem is not None:
        if take > len(suggestions):
            raise InputError(f"--take {take}: the last suggestion is number {len(suggestions)}")
        _save(suggestions[take - 1], delivery, out_problem)
        # A plan's workbook holds its problem too.
        is_kept = out_problem is not None or any(path.suffix.lower() == ".xlsx" for path in delivery.files)
        if whole is not problem and not is_kept:
            remedy = "as --out-problem does, or the plan will not pass the check"
            note(f"Add {visible(name)} to the problem too, {remedy}.")
        if (promised := suggestions[take - 1].window) is not None:
            told = f"{visible(names[0])} is promised for {Calendar(problem.start_date).span(*promised)}."
            note(told if is_kept else f"{told} Enter that in the problem too, or a replan will not know.")


def _save(suggestion: "Suggestion", delivery: Delivery, out_problem: Path | None) -> None:
    plan = suggestion.apply()
    if out_problem is not None:
        import_own("instances.writing.problem").write_problem(plan.problem, out_problem)
        note(f"Wrote {out_problem}")
    if mistakes := delivery.save(plan):
        raise InputError(mistakes)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _job(text: str, problem: "Problem") -> Any:
    if any(job.id == text for job in problem.jobs):
        return text
    if text.lstrip().startswith(("{", "[")) or text.lower().endswith(".json"):
        return _json(text, "--job")
    if "=" not in text:
        return text
    cells: dict[str, str] = {}
    # A comma or a semicolon may also be part of a cell, so only one before the next header parts two.
    for pair in re.split(r"[;,\n]\s*(?=[^=;,\n]+=)", text.strip().rstrip(";,")):
        header, _, cell = (part.strip() for part in pair.partition("="))
        if header in cells or not header or "=" not in pair:
            raise InputError(f"--job: write each header once, as header=cell, not {shown(pair)}")
        cells[header] = cell
    return cells


def _json(text: str, option: str) -> Any:
    if text.lower().endswith(".json"):
        return import_own("instances.files.jsonfile").load_json(Path(text))
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{option} is not valid JSON: {error}") from None


def _table(suggestions: list["Suggestion"], calendar: Calendar) -> str:
    columns: dict[str, list[Any]] = {
        "": list(range(1, len(suggestions) + 1)),
        **(
            {"Window": [calendar.span(*each.window) for each in suggestions if each.window]}
            if suggestions[0].window
            else {}
        ),
        "Worker": [each.worker for each in suggestions],
        "Time": [calendar.span(each.start, each.end) for each in suggestions],
        "Extra cost": [money(each.extra_cost) for each in suggestions],
        "After": [each.after or "" for each in suggestions],
        "Before": [each.before or "" for each in suggestions],
        "Other jobs shift by": [_largest(each.shifted) for each in suggestions],
    }
    if suggestions[0].others:
        columns["With"] = [
            ", ".join(f"{own.job}: {own.worker} at {calendar.time(own.start)}" for own in each.others)
            for each in suggestions
        ]
    if any(each.late for each in suggestions):
        columns["Lateness"] = [_largest(each.late) for each in suggestions]
    if any(each.overtime for each in suggestions):
        columns["Overtime"] = [f"{each.overtime:+.0f} min" if each.overtime else "" for each in suggestions]
    return table(
        [tuple(columns), *zip(*columns.values(), strict=True)], right={list(columns).index("Extra cost")}
    )


def _largest(minutes: dict[str, float]) -> str:
    jobs = sorted(minutes, key=lambda job: -abs(minutes[job]))
    shown = [f"{job} {minutes[job]:+.0f} min" for job in jobs[:2]]
    return ", ".join(shown + ([f"and {len(jobs) - 2} more"] if len(jobs) > 2 else []))
