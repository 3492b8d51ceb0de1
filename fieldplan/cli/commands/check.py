"""`fieldplan check`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fieldmodel.errors import InputError, strictly
from fieldplan.cli.inputs import input_files, read_with_plan, required_plan
from fieldplan.cli.options import Inputs, Reading
from fieldplan.cli.plans import Delivering
from fieldplan.cli.terminal import note, show, table
from fieldplan.wording import counted, money

if TYPE_CHECKING:
    from fieldmodel.checker import Verdict


def check(
    inputs: Inputs,
    delivery: Delivering,
    reading: Reading,
    plan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The plan, as JSON, CSV, a workbook or a .sol file.")
    ] = None,
    retime: Annotated[
        bool,
        typer.Option("--retime", help="Keep each worker's order of jobs, and work out the times afresh."),
    ] = False,
) -> None:
    """Judge a plan by every rule, also one edited by hand."""
    from fieldplan.outputs.write import is_report
    from fieldplan.plans import checking

    delivery.check_paths([*input_files(inputs, reading), *filter(None, [plan])])
    problem, found = read_with_plan(inputs, reading, plan, retime=retime)
    given = required_plan(found)
    delivery.prepare(problem, reading)
    with strictly("strict" in reading):
        verdict = checking.check(problem, given)
    if not verdict.ok:
        # Only the report shows violations. In any other format a broken plan would pass for a sound one.
        for path in (*delivery.files, delivery.sheets):
            if path is not None and (path is delivery.sheets or not is_report(path)):
                note(f"Did not write {path}, since the plan breaks a rule")
        delivery.files, delivery.sheets = list(filter(is_report, delivery.files)), None
    mistakes = delivery.save(checking.recosted(problem, given)) if delivery.is_wanted else []
    show(_verdict_text(verdict))
    if any(row.rule == "actual" for row in verdict.violations):
        note("The plan is behind the facts. To bring it up to date, replan with solve and --now.")
    if mistakes:
        raise InputError(mistakes)
    if not verdict.ok or verdict.missing:
        raise typer.Exit(1)


def _verdict_text(verdict: "Verdict") -> str:
    from fieldmodel.checker.verdict import figure
    from fieldplan.outputs.text import breakdown_text

    parts = []
    for title, faults in (
        ("What is wrong", verdict.violations),
        ("Forced by the facts, and no violation", verdict.forced),
        ("Promise not kept", verdict.broken_promises),
    ):
        rows = [
            (row.rule, row.worker or "", row.job or "", "" if row.size is None else figure(row.size), row)
            for row in faults
        ]
        parts += [table([("Rule", "Worker", "Job", "Size", title), *rows], right={3})] if rows else []
    parts.append(breakdown_text(vars(verdict.breakdown), verdict.cost))
    if verdict.missing:
        parts.append(f"Incomplete: must be served but left out: {', '.join(verdict.missing)}")
    if verdict.ok:
        apart = " beyond what the facts force" if verdict.forced else ""
        parts.append(f"The plan breaks no rule{apart}, and costs {money(verdict.cost)}.")
    else:
        parts.append(f"The plan has {counted(len(verdict.violations), 'violation')}.")
    return "\n\n".join(parts)
