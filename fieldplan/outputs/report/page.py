"""Filling the report's templates."""

import html
import warnings
from typing import TYPE_CHECKING

from fieldmodel import checker
from fieldmodel.checker.facts import SLACK
from fieldmodel.errors import InputWarning
from fieldmodel.plan import COST_NAMES, Plan
from fieldmodel.problem import Problem
from fieldplan.outputs.promises import standings
from fieldplan.outputs.report import staff
from fieldplan.outputs.report.map import SIZE, fetch_roads, lay_out
from fieldplan.outputs.report.shares import shares
from fieldplan.outputs.report.tiles import Tiles, read_tiles
from fieldplan.outputs.report.timeline import Axis, absence_bars, bars
from fieldplan.outputs.rows import calendar_of
from fieldplan.outputs.sheets.content import Content
from fieldplan.outputs.sheets.days import Entry, Person, people_at_work
from fieldplan.outputs.sheets.rendering import render
from fieldplan.outputs.text import plan_text
from fieldplan.outputs.timekeeping import uses_of

if TYPE_CHECKING:
    from instances.roads.servers import Osrm

MOST_JOBS_IN_NOTEBOOK = 2000
"""A notebook stores what it shows, so a larger plan appears as text."""


def report_html(
    plan: Plan,
    problem: Problem,
    tiles: str | None = None,
    tiles_attribution: str | None = None,
    osrm: "Osrm | None" = None,
) -> str:
    tile_server = None if tiles is None else read_tiles(tiles, tiles_attribution)
    verdict = checker.check(problem, plan)
    team = people_at_work(plan, problem, verdict)
    content, calendar = Content(plan, problem, team), calendar_of(plan, problem)
    sheets = [sheet for person in team for sheet in person.sheets]
    axis = Axis([route for person in team for route in person.routes])
    visited = {entry.place for sheet in sheets for entry in sheet.entries if entry.place is not None}
    ways = [(who.profile, tuple(path)) for who in team for sheet in who.sheets for path in sheet.paths()]
    roads = None if osrm is None else fetch_roads(problem, ways, osrm)
    layout = lay_out(problem, visited | {job.place for job in problem.jobs}, roads)
    left_out = [row for row in plan.unassigned if row.job in content.jobs]
    missing = [row for row in left_out if content.jobs[row.job].outsource_cost is None]
    return render(
        "report.html",
        plan=plan,
        problem=problem,
        verdict=verdict,
        content=content,
        calendar=calendar,
        team=team,
        days=staff.days(problem, team),
        idle=staff.idle(problem.workers, team),
        idle_names=staff.idle_names,
        colour=staff.colour,
        missing=sorted(missing, key=lambda row: -content.jobs[row.job].priority),
        outsourced=[row for row in left_out if content.jobs[row.job].outsource_cost is not None],
        served=sum(totals.jobs for totals in verdict.routes),
        total=lambda figure: sum(person.total(figure) for person in team),
        costs=[(COST_NAMES[name], amount) for name, amount in vars(verdict.breakdown).items() if amount],
        uses=uses_of(problem),
        late=_late_visits(team),
        promises=standings(plan, problem, verdict),
        told=_with_news(team, content),
        shares=shares(problem, verdict, team),
        map=layout,
        margin=SIZE / 20,
        tiles=_usable(tile_server, on_earth=layout.world is not None),
        axis=axis,
        bars=lambda person: [list(bars(sheet, axis, content, calendar)) for sheet in person.sheets],
        absence_bars=lambda person: absence_bars(person, axis, calendar),
    )


def _late_visits(team: list[Person]) -> list[tuple[int, Entry]]:
    """The worst first, each with its worker's position in the team."""
    visits = ((at, visit) for at, who in enumerate(team) for sheet in who.sheets for visit in sheet.visits)
    return sorted((pair for pair in visits if pair[1].late > SLACK), key=lambda pair: -pair[1].late)


def _with_news(team: list[Person], content: Content) -> list[tuple[int | None, Person]]:
    """Each with their position in the team. Those who have lost all their jobs have none."""
    at_work = {person.id for person in team}
    others = [
        (None, Person(name, content.workers.get(name))) for name in content.news.lost if name not in at_work
    ]
    return [(at, who) for at, who in (*enumerate(team), *others) if content.news.of(who.id, who.copy)]


def _usable(tiles: Tiles | None, on_earth: bool) -> Tiles | None:
    if tiles is not None and not on_earth:
        warnings.warn("the report's map has no streets: tiles need lat and lon", InputWarning, stacklevel=5)
        return None
    if tiles is not None and tiles.may_hold_key:
        message = "the report holds the tiles' whole address, so its readers can see any key in it"
        warnings.warn(message, InputWarning, stacklevel=5)
    return tiles


def notebook_html(plan: Plan, problem: Problem | None) -> str:
    if problem is None or len(problem.jobs) > MOST_JOBS_IN_NOTEBOOK:
        text = plan_text(plan, problem, every_stop=problem is None)
        return f'<pre style="max-height: 30em; overflow: auto">{html.escape(text)}</pre>'
    # In a frame of its own, the report's styles and script cannot reach the notebook.
    return (
        '<div><iframe title="Plan" '
        'sandbox="allow-scripts allow-modals allow-popups allow-popups-to-escape-sandbox" '
        f'style="width: 100%; height: 760px; border: 0" srcdoc="{html.escape(report_html(plan, problem))}">'
        "</iframe></div>"
    )
