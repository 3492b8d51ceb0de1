"""`fieldplan whatif`"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from fieldmodel.errors import InputError, Mistake
from fieldplan.cli.inputs import input_files, read_problem
from fieldplan.cli.options import Inputs, Reading, Searching
from fieldplan.cli.terminal import note, show
from fieldplan.outputs.paths import check_outputs


def whatif(
    inputs: Inputs,
    searching: Searching,
    reading: Reading,
    sizes: Annotated[
        str | None, typer.Option(metavar="LIST", help="Numbers of workers, such as 3-8 or 10,20,30.")
    ] = None,
    worker: Annotated[
        str | None, typer.Option(metavar="ID", help="Add, drop or hire only workers like this one.")
    ] = None,
    hire: Annotated[bool, typer.Option("--hire", help="Also work out which skills to hire.")] = False,
    skill_cost: Annotated[
        float, typer.Option(metavar="PRICE", help="What each skill adds to a new worker's fixed cost.")
    ] = 0.0,
    out: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="A .html, .svg or .csv file. May be repeated.")
    ] = None,
) -> None:
    """Show cost and outsourced work as the workforce grows or shrinks. Limits hold for each size."""
    from fieldplan.cli.progress import watch
    from fieldplan.dispatch.staffing.result import SUFFIXES
    from fieldplan.dispatch.staffing.study import Study
    from fieldplan.engines.settings import Settings

    check_outputs(out or [], SUFFIXES, input_files(inputs, reading))
    settings = Settings(**searching)
    wanted = None if sizes is None else _sizes(sizes)
    problem = read_problem(inputs, reading)
    study = Study(problem, wanted, worker, hire, skill_cost)
    # The bar would show the time limit of one size, so it gets none.
    result = watch(
        problem,
        replace(settings, time_limit=None),
        lambda watched: study.run(replace(watched, time_limit=settings.time_limit)),
    )
    show(str(result))
    for path in out or []:
        try:
            result.save(path)
        except OSError as error:
            raise InputError([Mistake(f"cannot be written: {error.strerror}", where=str(path))]) from None
        note(f"Wrote {path}")


def _sizes(text: str) -> Iterator[int]:
    spans = [re.fullmatch(r"\s*(\d{1,9})\s*(?:(?:-|\.\.)\s*(\d{1,9})\s*)?", part) for part in text.split(",")]
    ranges = [range(int(span[1]), int(span[2] or span[1]) + 1) for span in spans if span]
    if len(ranges) < len(spans) or not all(ranges):
        raise InputError([Mistake("write numbers of workers like 3-8 or 10,20,30", where=f"--sizes {text}")])
    return itertools.chain(*ranges)
