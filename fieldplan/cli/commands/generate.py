"""`fieldplan generate`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from fieldplan.cli.options import Group
from fieldplan.cli.terminal import note, show
from fieldplan.imports import import_own
from fieldplan.outputs.paths import check_outputs


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def _options(
    jobs: Annotated[int | None, _option("N", "company (100), technicians (25), skill-vrp (20).")] = None,
    workers: Annotated[int | None, _option("N", "company, technicians: by default to suit the jobs.")] = None,
    days: Annotated[int | None, _option("N", "company: the days that the jobs spread over (1).")] = None,
    rules: Annotated[
        str | None,
        _option("all|plain|firm", "company: plain has fewer rules, and firm adds the firms' rules."),
    ] = None,
    tours: Annotated[bool | None, typer.Option("--tours", help="company: stay out overnight.")] = None,
    overnight: Annotated[str | None, _option("anywhere|places", "company: where tours spend nights.")] = None,
    linked: Annotated[float | None, _option("0-1", "company: the share of jobs that are linked (0).")] = None,
    wage: Annotated[float | None, _option("PRICE", "technicians: per paid hour (20).")] = None,
    vehicle_rate: Annotated[float | None, _option("PRICE", "technicians: per hour driven (15).")] = None,
    pattern: Annotated[int | None, _option("1-4", "skill-vrp: the mix of skill levels (1).")] = None,
    skills: Annotated[int | None, _option("N", "skill-mix: the number of skills (3).")] = None,
    salary: Annotated[float | None, _option("PRICE", "skill-mix: per skill of a person hired (100).")] = None,
    scenario: Annotated[int | None, _option("1|2", "ambulances: an ample fleet (1), or one too few.")] = None,
    vehicles: Annotated[int | None, _option("N", "ambulances: a fleet of this size instead.")] = None,
    crew_cost: Annotated[float | None, _option("PRICE", "ambulances: per crew member (0).")] = None,
    inspectors: Annotated[int | None, _option("N", "inspectors: how many (11).")] = None,
    periods: Annotated[int | None, _option("N", "inspectors: working days (5).")] = None,
    workload: Annotated[float | None, _option("N", "inspectors: the most for each (200).")] = None,
) -> dict[str, Any]:
    return {name: value for name, value in locals().items() if value is not None}


def generate(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND", help="company, technicians, skill-vrp, skill-mix, ambulances or inspectors."
        ),
    ],
    options: Annotated[dict[str, Any], Group(_options)],
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]",
            help="A Solomon file for skill-vrp, skill-mix and inspectors; CVRP for ambulances.",
        ),
    ] = None,
    seed: Annotated[int, _option("N", "The same seed gives the same problem.")] = 0,
    out: Annotated[
        list[Path] | None,
        _option("FILE", "A .json or .xlsx file. Without one, JSON goes to standard output."),
    ] = None,
) -> None:
    """Make a seeded problem: a service company, or one of a paper's kind."""
    check_outputs(out or [], (".json", ".xlsx"), [file] if file else [])
    problem = import_own("fieldplan.experiments.generating").generate(kind, file, seed=seed, **options)
    if not out:
        show(problem.to_json())
    for path in out or []:
        import_own("instances.writing.problem").write_problem(problem, path)
        note(f"Wrote {path}")
