"""`fieldplan bench`"""

from pathlib import Path
from typing import Annotated

import typer

from fieldplan.cli.options import Iterations, ParamTexts, parse_params
from fieldplan.cli.several import Cluster, progress_bar
from fieldplan.cli.terminal import note, show, table
from fieldplan.experiments.suites import SUITES

SuiteName = Annotated[str, typer.Argument(metavar="SUITE", help=f"One of {', '.join(SUITES)}.")]
Data = Annotated[Path | None, typer.Option(metavar="DIR", help="The folder of the public benchmark files.")]
Only = Annotated[
    list[str] | None,
    typer.Option(
        metavar="PATTERN", help="A group, a case or group/case, with * for any text. May be repeated."
    ),
]
Every = Annotated[int, typer.Option(metavar="N", help="Run one case in N of each group.")]
Engines = Annotated[str | None, typer.Option(metavar="A,B", help="Engines to run in place of the paper's.")]
Seeds = Annotated[int, typer.Option(metavar="N", help="Runs on each case.")]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="S", help="Seconds a run. By default the suite's own rule stops it.")
]
Output = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A .csv file. Runs are saved beside it, and resumed from there."),
]
Threads = Annotated[int, typer.Option(metavar="N", help="Threads for each run.")]
Workers = Annotated[int, typer.Option(metavar="N", help="Runs at a time. More makes timings less even.")]
Markdown = Annotated[bool, typer.Option("--markdown", help="Print the tables in Markdown.")]


def bench(
    suite: SuiteName,
    data: Data = None,
    only: Only = None,
    every: Every = 1,
    engines: Engines = None,
    seeds: Seeds = 1,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    threads: Threads = 1,
    param: ParamTexts = None,
    out: Output = None,
    workers: Workers = 1,
    cluster: Cluster = None,
    markdown: Markdown = False,
) -> None:
    """Rerun a paper's experiment, and print our figures beside the published ones."""
    from fieldplan.experiments.comparing import executors
    from fieldplan.experiments.suites import running
    from fieldplan.experiments.suites.figures import group_rows, to_cells

    chosen = running.load_suite(suite)
    with executors.cluster(cluster) as executor, progress_bar() as draw:
        rows = running.bench(
            suite,
            data,
            only=only or (),
            every=every,
            engines=engines,
            seeds=seeds,
            time_limit=time_limit,
            iterations=iterations,
            threads=threads,
            params=parse_params(param),
            out=out,
            workers=workers,
            executor=executor,
            on_run=draw,
        )
    show(f"{chosen.title}.\nA gap above zero means that ours is worse. Every plan has passed the checker.")
    for frame in (rows, group_rows(chosen, rows)):
        cells = to_cells(frame)
        numbers = range(cells[0].index("engine") + 1, len(cells[0]))
        show("\n" + (_markdown(cells, numbers) if markdown else table(cells, right=numbers)))
    failed = rows[rows["failed"] > 0]
    for row in failed.to_dict("records"):
        note(f"{row['group']}/{row['case']}, {row['engine']}: {row['notes']}")
    if len(failed):
        raise typer.Exit(1)


def _markdown(cells: list[list[str]], numbers: range) -> str:
    rule = ["--:" if column in numbers else "---" for column in range(len(cells[0]))]
    return "\n".join(f"| {' | '.join(row)} |" for row in [cells[0], rule, *cells[1:]])
