"""A service company of any size: technicians who start from home, and the jobs of a day or a week.

Customers are booked as a call centre would book them. Each job is pencilled into the day of a worker of
its district, and its skills and time slot are drawn to suit that day. So every must-serve job can be
served, though the pencilled days are far from the cheapest plan.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from fieldmodel import limits
from fieldmodel.errors import InputError
from fieldmodel.problem import Problem
from instances.generators import firm_terms
from instances.generators.arguments import MOST_SEED, require_amount, require_whole
from instances.generators.firm_terms import Record
from instances.generators.linked_jobs import Booking, Day, Linker
from instances.generators.region import Region, ample_km

DAY = 1440
OPENS, CLOSES = 420, 1080
SHIFT, PAID_CAP = 540, 510
LUNCH, LUNCH_FROM, LUNCH_BY = 30, 690, 810
"""No job takes as long as the lunch window, so none can stand in the way of lunch."""
SPEED_KMH = 40
WORKERS_PER_DAILY_JOB = 0.14
DAILY_JOBS_PER_DISTRICT = 100
MOST_DAYS = 31
TRADES = {"electrical": 0.6, "plumbing": 0.5, "heating": 0.45, "gas": 0.3, "cooling": 0.2, "solar": 0.15}
"""The share of workers who know each trade."""
PLAIN_WORKER = ("id", "start", "shifts", "skills", "cost_per_km")
PLAIN_JOB = ("id", "place", "duration", "skills")


def company(
    jobs: int,
    workers: int | None = None,
    days: int = 1,
    seed: int = 0,
    *,
    rules: Literal["all", "plain", "firm"] = "all",
    tours: bool = False,
    overnight: Literal["anywhere", "places"] = "anywhere",
    linked: float = 0,
) -> Problem:
    """A seeded service company with `jobs` jobs in all, and by default a worker for seven jobs a day.

    Workers go home each night, unless `tours` keeps them on the road, spending nights by `overnight`.
    `rules="plain"` gives the same company with only homes, skills, one window, shifts and a cost per km,
    and every job must be served. With fewer workers than the default, that may no longer be possible.
    `rules="firm"` adds the firms' rules, such as deadlines, overtime, caps, absences and fair shares.
    `linked` is the share of the jobs that are in a pair: two at once, one after the other, by the same
    worker, or a shipment.
    """
    _check_arguments(jobs, workers, days, seed, rules, tours)
    require_amount("linked", linked, 1)
    if workers is None:
        workers = max(1, round(jobs / days * WORKERS_PER_DAILY_JOB))
    rng = np.random.default_rng(seed)
    districts = max(1, min(workers, round(jobs / days / DAILY_JOBS_PER_DISTRICT)))
    region = Region(rng, jobs / days, districts)
    homes, home_bearings = region.scatter(rng, np.arange(workers) % districts)
    # A district's share of the jobs is its share of the workers.
    job_districts = rng.permutation(jobs) % max(1, workers) % districts
    sites, site_bearings = region.scatter(rng, job_districts)
    places = _places("home", homes) + _places("site", sites)
    staff, orders = _staff(rng, workers), _orders(rng, jobs)
    firm = rules == "firm"
    if firm:
        firm_terms.sign_contracts(staff)
    located = {place["id"]: place for place in places}
    diaries: list[list[Day]] = [[] for _ in range(districts)]
    for district in range(districts if workers else 0):
        team = district + districts * np.argsort(home_bearings[district::districts])
        local = np.flatnonzero(job_districts == district)
        sectors = np.array_split(local[np.argsort(site_bearings[local])], len(team))
        for worker, sector in zip(team, sectors, strict=True):
            for day, booked in enumerate(np.array_split(rng.permutation(sector), days)):
                own = [orders[job] for job in booked]
                book = _book_firm_day if firm else _book_day
                number = (day + int(worker)) % days
                entries = book(rng, staff[worker], own, number, days, located)
                diaries[district].append(_day(staff[worker], number, entries))
    links = Linker(rng, located).links(diaries, round(linked * jobs / 2)) if linked else []
    for worker in staff:
        _extend(worker, days, tours)
        if firm:
            firm_terms.extend_contract(worker, days, CLOSES - OPENS if tours else None)
    if rules == "plain":
        staff = [{key: worker[key] for key in PLAIN_WORKER} for worker in staff]
        orders = [{key: job[key] for key in PLAIN_JOB} | {"windows": job["windows"][:1]} for job in orders]
    else:
        for job in orders:
            job["windows"].sort()
            del job["optional"]
    calendar = {"periods": _each_day((OPENS, CLOSES), days), "overnight": overnight} if tours else {}
    if firm or links:
        used = {job["place"] for job in orders} | {worker["start"] for worker in staff}
        places = [place for place in places if place["id"] in used]
    name = f"company-{jobs}-{rules}-{seed}" if days == 1 else f"company-{jobs}x{days}-{rules}-{seed}"
    name += f"-linked-{float(linked):g}" if linked else ""
    return Problem.model_validate(
        {"name": name, "places": places, "workers": staff, "jobs": orders, "links": links}
        | calendar
        | (firm_terms.WHOLE_PLAN if firm else {})
    )


def _check_arguments(jobs: int, workers: int | None, days: int, seed: int, rules: str, tours: bool) -> None:
    require_whole("jobs", jobs, 0, limits.MOST_JOBS)
    require_whole("workers", 0 if workers is None else workers, 0, limits.MOST_WORKERS)
    require_whole("days", days, 1, MOST_DAYS)
    require_whole("seed", seed, 0, MOST_SEED)
    if rules not in ("all", "plain", "firm"):
        raise InputError(f"rules must be 'all', 'plain' or 'firm', not {rules!r}")
    if tours and rules == "plain":
        raise InputError("tours are not among the plain rules")


def _places(kind: str, points: np.ndarray) -> list[Record]:
    return [{"id": f"{kind}-{n}", "lat": lat, "lon": lon} for n, (lat, lon) in enumerate(points.tolist(), 1)]


def _deal(rng: np.random.Generator, count: int, deck: Sequence[Any]) -> list[Any]:
    """The deck over and over, shuffled: unlike free draws, this gives every size the same mix."""
    return [deck[card] for card in (rng.permutation(count) + rng.integers(len(deck))) % len(deck)]


def _records(rng: np.random.Generator, count: int, **decks: Sequence[Any]) -> list[Record]:
    hands = [_deal(rng, count, deck) for deck in decks.values()]
    return [dict(zip(decks, cards, strict=True)) for cards in zip(*hands, strict=True)]


def _staff(rng: np.random.Generator, count: int) -> list[Record]:
    staff = _records(
        rng,
        count,
        shifts=[[(start, start + SHIFT)] for start in (420, 480, 450, 480, 540)],
        efficiency=(1, 0.85, 1.1, 1, 0.9, 1.2, 1),
        max_duration=(PAID_CAP, None),
        capacity=(8, 12, 16),
        seats=(1, 3, 1),
        cost_per_km=(0.3, 0.25, 0.3, 0.4),
        fixed_cost=(20, 15, 25),
    )
    known = rng.random((count, len(TRADES))) < list(TRADES.values())
    known[np.arange(count), rng.integers(3, size=count)] = True
    levels = (known * rng.choice([1, 2, 3], known.shape, p=[0.35, 0.4, 0.25])).tolist()
    ends_anywhere = _deal(rng, count, [True, *[False] * 9])
    for row, worker in enumerate(staff):
        worker["id"], worker["start"] = f"worker-{row + 1}", f"home-{row + 1}"
        worker["end"] = None if ends_anywhere[row] else worker["start"]
        worker["skills"] = {trade: level for trade, level in zip(TRADES, levels[row], strict=True) if level}
        worker["cost_per_hour"] = 24 + 4 * max(levels[row])
        worker["cost_per_crew"] = 30
    return staff


def _orders(rng: np.random.Generator, count: int) -> list[Record]:
    orders = _records(
        rng,
        count,
        duration=(30, 45, 20, 60, 30, 15, 45, 90, 30, 20, 45, 30),
        difficulty=(1, 1.1, 1, 0.9, 1),
        load=(0, 1, 0, 2, 0, 1, 0, 3),
    )
    optional = _deal(rng, count, (False, True, False, False))
    for row, job in enumerate(orders):
        job |= {"id": f"job-{row + 1}", "place": f"site-{row + 1}", "skills": {}, "windows": []}
        job["outsource_cost"] = round(job["duration"] * rng.uniform(0.6, 1.6)) + 25
        job["optional"] = optional[row]
    return orders


def _book_day(
    rng: np.random.Generator, worker: Record, jobs: list[Record], day: int, days: int, places: Record
) -> list[tuple[Record, float]]:
    """Give these jobs terms that the worker can meet, and return each with its start on that day's clock.

    A job that overfills the day has none, and may be outsourced.
    """
    room, starts = worker["capacity"], _pencil_in(worker, jobs, places)
    for job, start in zip(jobs, starts, strict=False):
        pick, level, second, crew, named, *slot = rng.random(8).tolist()
        trades = list(worker["skills"])
        trade = trades[int(pick * len(trades))]
        job["skills"] = {trade: 1 + int(level**2 * worker["skills"][trade])}
        if second < 0.15:
            job["skills"].setdefault(trades[int(pick * len(trades)) - 1], 1)
        job["windows"] = _windows(start, day, days, slot)
        job["load"] = min(job["load"], room)
        room -= job["load"]
        if worker["seats"] > 1 and crew < 0.08:
            job["crew"] = 2
        if named < 0.01:
            job["workers"] = [worker["id"]]
        if not job["optional"]:
            job["outsource_cost"] = None
    return list(zip(jobs, starts, strict=False))


def _book_firm_day(
    rng: np.random.Generator, worker: Record, jobs: list[Record], day: int, days: int, places: Record
) -> list[tuple[Record, float]]:
    with_absence = rng.random() < 0.15 or (worker["id"], day) == ("worker-1", 0)
    entries = firm_terms.prepare_day(rng, jobs, with_absence)
    booked = _book_day(rng, worker, entries, day, days, places)
    for entry, start in booked:
        begins = day * DAY + start
        firm_terms.agree_terms(rng, worker, entry, begins, begins + _ample_minutes(worker, entry))
    return booked


def _day(worker: Record, number: int, entries: list[tuple[Record, float]]) -> Day:
    leaves = worker["shifts"][0][0]
    day = Day(worker, number, (leaves, leaves + _paid_minutes(worker) - LUNCH), _speed(worker), [])
    for job, start in entries:
        unrested = start - (LUNCH if start >= LUNCH_FROM else 0)
        day.bookings.append(Booking(job, day, unrested, _ample_minutes(worker, job)))
    return day


def _speed(worker: Record) -> float:
    return firm_terms.SPEEDS_KMH.get(worker.get("profile", ""), SPEED_KMH)


def _paid_minutes(worker: Record) -> float:
    minutes: float = min(worker["max_duration"] or SHIFT, worker.get("max_total_duration", SHIFT))
    return minutes


def _ample_minutes(worker: Record, job: Record) -> float:
    minutes: float = job["duration"] * max(1, job["difficulty"] / worker["efficiency"]) + job.get("setup", 0)
    return minutes


def _pencil_in(worker: Record, jobs: list[Record], places: Record) -> list[float]:
    """Start times, spread over the day, for as many of the jobs as fit with or without the rich rules."""
    home = places[worker["start"]]
    speed, paid = _speed(worker), _paid_minutes(worker)
    most_driving = min(worker.get("max_driving", DAY), worker.get("max_km", DAY) / speed * 60)
    for count in range(min(len(jobs), worker.get("max_jobs", 20)), 0, -1):
        stops = [home, *(places[job["place"]] for job in jobs[:count]), home]
        drives = [ample_km(one, other) / speed * 60 for one, other in pairwise(stops)]
        works = [_ample_minutes(worker, job) for job in jobs[:count]]
        spare = paid - LUNCH - sum(drives) - sum(works)
        if spare < 0 or sum(drives) > most_driving:
            continue
        now, starts = worker["shifts"][0][0], []
        for drive, work in zip(drives, works, strict=False):
            now += spare / (count + 1) + drive
            starts.append(now + (LUNCH if now >= LUNCH_FROM else 0))
            now += work
        return starts
    return []


def _windows(start: float, day: int, days: int, draws: list[float]) -> list[tuple[int, int]]:
    """The slot that holds the pencilled start, and for some customers a second one."""
    kind, again, other_day = draws
    if kind < 0.25:
        return [(day * DAY + OPENS, day * DAY + CLOSES)] if days > 1 and kind < 0.15 else []
    width = 120 if kind < 0.6 else 240
    opens = max(OPENS, min(CLOSES - width, 60 * round((start - width / 2) / 60)))
    windows = [(day * DAY + opens, day * DAY + opens + width)]
    if again < 0.4 and days > 1:
        midnight = (day + 1 + int(other_day * (days - 1))) % days * DAY
        windows.append((midnight + opens, midnight + opens + width))
    elif again < 0.4 and width == 120:
        later = opens + 240 if opens < 720 else opens - 240
        windows.append((later, later + width))
    return windows


def _each_day(span: tuple[int, int], days: int) -> list[tuple[int, int]]:
    return [(span[0] + day * DAY, span[1] + day * DAY) for day in range(days)]


def _extend(worker: Record, days: int, tours: bool) -> None:
    """From a worker's one day to all of them."""
    shifts = _each_day(worker["shifts"][0], days)
    worker["breaks"] = [
        {"duration": LUNCH, "window": span} for span in _each_day((LUNCH_FROM, LUNCH_BY), days)
    ]
    worker["shifts"] = [(shifts[0][0], shifts[-1][1])] if tours else shifts
    if tours:
        worker["max_duration"] = None
        worker["capacity"] *= days
