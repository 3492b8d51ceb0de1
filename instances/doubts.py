"""Warnings about a problem that is valid but probably not what was meant."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from fieldmodel.checker.facts import span
from fieldmodel.errors import warn
from fieldmodel.problem import Job, Problem, Worker
from fieldmodel.wording import did_you_mean, shown

_MOST_OF_A_KIND = 10
_MOST_NAMED = 5
_MOST_HOURS = 12
_USUAL_HOURS = 4
"""Durations look like hours if none is above the most, and half are at most the usual."""
_HOURS_UP_TO = {"max_duration": 14, "max_driving": 14, "overtime": 4, "max_total_duration": 80}
_KM_PER_DEGREE = 111.2
_FAR_KM = 500
_FAR_TIMES = 10
"""A place is far if it lies that many kilometres, and this many times the usual distance, from the middle."""


def warn_of_doubts(
    problem: Problem,
    where: str,
    typed: bool = True,
    units_given: bool = False,
    no_time_explained: bool = False,
) -> None:
    """Warn of each doubt.

    Args:
        typed: The input is a person's, where a blank may be an oversight. A program means its defaults.
        units_given: The input says which unit its durations are in.
        no_time_explained: The reader has already said why the jobs take no time.
    """
    kinds = [_unknown_skills, _unlimited_loads, _odd_units, _far_places]
    if typed:
        kinds += [] if no_time_explained else [_jobs_without_time]
        kinds += [] if units_given else [_odd_durations]
        kinds += [_workers_without_hours, _workers_without_rates, _crews_without_effect]
        kinds += [_job_keys_without_effect, _worker_keys_without_effect, _odd_profiles]
    for doubts in kinds:
        for count, doubt in enumerate(doubts(problem)):
            if count == _MOST_OF_A_KIND:
                warn(where, "there are more warnings like the last")
                break
            warn(where, doubt)


def _named(thing: str, parts: Sequence[Job | Worker]) -> str:
    """Such as "jobs 'J1', 'J2'"."""
    more = f" and {len(parts) - _MOST_NAMED:,} more" if len(parts) > _MOST_NAMED else ""
    return (
        f"{thing}{'s' * (len(parts) > 1)} {', '.join(shown(part.id) for part in parts[:_MOST_NAMED])}{more}"
    )


def _jobs_without_time(problem: Problem) -> Iterator[str]:
    instant = [
        job
        for job in problem.jobs
        if not (job.duration * job.difficulty or job.durations or job.setup or job.setups)
    ]
    if len(instant) == len(problem.jobs) > 1:
        yield "the jobs take no time, as none has a duration"
    elif instant:
        verb = "take" if instant[1:] else "takes"
        yield f"{_named('job', instant)} {verb} no time: the duration or the difficulty is missing or 0"


def _odd_durations(problem: Problem) -> Iterator[str]:
    timed = [job for job in problem.jobs if job.duration]
    if not timed:
        return
    durations = [job.duration for job in timed]
    usual, longest = statistics.median_low(durations), max(durations)
    shifts = [math.inf if end is None else end - start for w in problem.workers for start, end in w.shifts]
    if longest <= _MOST_HOURS and usual <= _USUAL_HOURS:
        yield (
            f"the longest job takes {longest:g} minutes, so the durations look like hours; "
            "if they are, head their column duration (h), or give them in minutes"
        )
    elif shifts and usual > max(shifts) and not any(duration % 30 for duration in durations):
        yield (
            f"most jobs take {usual:g} minutes or more, longer than any shift, so the durations look like "
            "seconds; if they are, head their column duration (s), or give them in minutes"
        )
    elif odd := [job for job in timed if job.duration < min(_USUAL_HOURS, usual / 10) and job.duration % 1]:
        sample = f"a fraction such as {odd[0].duration:g} minutes"
        yield f"the duration of {_named('job', odd)} is {sample}; were hours meant?"


def _workers_without_hours(problem: Problem) -> Iterator[str]:
    workers = [worker for worker in problem.workers if worker.count]
    always = [worker for worker in workers if worker.shifts == ((0, None),)]
    if always and len(always) < len(workers):
        yield f"{_named('worker', always)} may work at any hour: others have shifts, but none is given here"


def _workers_without_rates(problem: Problem) -> Iterator[str]:
    """A rate of 0 that is written out is taken as meant."""
    workers = [worker for worker in problem.workers if worker.count]
    blank = [worker for worker in workers if "cost_per_hour" not in worker.model_fields_set]
    unpaid = [worker for worker in blank if not worker.fixed_cost and not worker.cost_per_driving_hour]
    if unpaid and any(worker.cost_per_hour for worker in workers):
        verb = "work" if unpaid[1:] else "works"
        yield f"{_named('worker', unpaid)} {verb} for nothing: others have a cost_per_hour; give a rate, or 0"
    blank = [worker for worker in workers if "cost_per_km" not in worker.model_fields_set]
    if blank and any(worker.cost_per_km != 1 for worker in workers):
        yield f"for {_named('worker', blank)} a kilometre costs 1, the default: others have a cost_per_km"


def _crews_without_effect(problem: Problem) -> Iterator[str]:
    crewed = [job for job in problem.jobs if job.crew > 1]
    if crewed and not any(worker.seats is not None or worker.cost_per_crew for worker in problem.workers):
        yield (
            f"the crew of {_named('job', crewed)} sends no second worker: a crew is staff who ride along "
            "with one worker, and it changes nothing here, as no worker has seats or a cost_per_crew; "
            "to send several workers, use a column workers needed, or links"
        )


def _job_keys_without_effect(problem: Problem) -> Iterator[str]:
    """Where other jobs have both keys of a pair, a column that is filled all the way down is no oversight."""
    jobs = problem.jobs
    due = [job for job in jobs if job.due is not None]
    if not problem.worst_late_cost_per_hour:
        free = [job for job in due if "late_cost_per_hour" not in job.model_fields_set]
        yield from _no_effect("due", free, "being late costs nothing; give a late_cost_per_hour")
    if not due:
        yield from _no_effect(
            "late_cost_per_hour", [j for j in jobs if j.late_cost_per_hour], "no job has a due"
        )
        if problem.worst_late_cost_per_hour:
            yield "the worst_late_cost_per_hour has no effect, as no job has a due"
    free = [job for job in jobs if job.preferred_workers and "preference_cost" not in job.model_fields_set]
    yield from _no_effect("preferred_workers", free, "anyone else costs no more; give a preference_cost")
    if not any(job.preferred_workers for job in jobs):
        priced = [job for job in jobs if job.preference_cost]
        yield from _no_effect("preference_cost", priced, "no job has preferred_workers")
    barred = [
        j
        for j in jobs
        if j.workers is not None and j.preferred_workers and not {*j.preferred_workers} & {*j.workers}
    ]
    yield from _no_effect("preferred_workers", barred, "none of them is among the workers who may do it")
    if not any(job.windows for job in jobs):
        yield from _no_effect(
            "finish_in_window", [j for j in jobs if j.finish_in_window], "no job has windows"
        )
    if all(job.outsource_cost is not None for job in jobs):
        ranked = [job for job in jobs if job.priority]
        yield from _no_effect(
            "priority", ranked, "every job has an outsource_cost, which counts in its place"
        )


def _worker_keys_without_effect(problem: Problem) -> Iterator[str]:
    workers = [worker for worker in problem.workers if worker.count]
    if not any(worker.overtime for worker in workers):
        priced = [worker for worker in workers if worker.overtime_cost_per_hour]
        yield from _no_effect("overtime_cost_per_hour", priced, "no worker has any minutes of overtime")
    endless = [w for w in workers if w.overtime and all(end is None for _, end in w.shifts)]
    yield from _no_effect("overtime", endless, "no shift ends")
    if len(problem.periods) < 2:
        priced = [worker for worker in workers if worker.night_cost]
        yield from _no_effect("night_cost", priced, "a route spans a night only between two periods")
    away = [worker for worker in workers if worker.absences and not _is_ever_absent(worker)]
    yield from _no_effect("absences", away, "none of them falls in a shift")
    if problem.balance and not problem.balance.cost:
        yield "the balance has no effect, as its cost is 0"
    elif problem.balance and problem.balance.by == "minutes" and problem.jobs:
        if not any(job.duration * job.difficulty for job in problem.jobs):
            yield "the balance has no effect, as no job has a duration; balance by jobs instead"


def _no_effect(key: str, parts: Sequence[Job | Worker], reason: str) -> Iterator[str]:
    if parts:
        whose = _named(type(parts[0]).__name__.lower(), parts)
        yield f"{key} has no effect for {whose}, as {reason}"


def _is_ever_absent(worker: Worker) -> bool:
    return any(
        begins < until and since < ends + worker.overtime
        for since, until in map(span, worker.absences)
        for begins, ends in map(span, worker.shifts)
    )


def _odd_profiles(problem: Problem) -> Iterator[str]:
    used = {worker.profile for worker in problem.workers}
    for name, profile in problem.travel.profiles.items():
        if name not in used and used == {None}:
            yield f"the travel profile {shown(name)} has no effect, as no worker has a profile"
        elif name in used and problem.travel.has_matrix and not profile.has_matrix:
            yield f"the travel profile {shown(name)} has no matrix of its own, so it goes as the crow flies"


def _unknown_skills(problem: Problem) -> Iterator[str]:
    held = {skill: None for worker in problem.workers for skill in worker.skills}
    needed = defaultdict(list)
    for job in problem.jobs if problem.workers else ():
        for skill in job.skills:
            needed[skill].append(job.id)
    for skill, jobs in needed.items():
        if skill not in held:
            who = f"job {shown(jobs[0])}" + (f" and {len(jobs) - 1} more" if jobs[1:] else "")
            yield f"no worker has the skill {shown(skill)}, needed by {who}{did_you_mean(skill, held)}"


def _unlimited_loads(problem: Problem) -> Iterator[str]:
    capped = {name: None for w in problem.workers if isinstance(w.capacity, dict) for name in w.capacity}
    loads = [
        *(own for job in problem.jobs for own in (job.load, job.pickup)),
        *(k.load for k in problem.links),
    ]
    carried = {name: None for load in loads if isinstance(load, dict) for name in load}
    spare = [name for name in capped if name not in carried]
    for name in carried if spare else ():
        if name not in capped:
            hint = did_you_mean(name, spare)
            yield f"no worker's capacity names the load {shown(name)}, so it is unlimited{hint}"


def _odd_units(problem: Problem) -> Iterator[str]:
    for worker in problem.workers:
        who = f"worker {shown(worker.id)}"
        if worker.efficiency >= 20:
            yield f"{who} has an efficiency of {worker.efficiency:g}, where 1 is normal; is it a percentage?"
        for name, most in _HOURS_UP_TO.items():
            if 0 < (minutes := getattr(worker, name) or 0) <= most:
                article = "an" if name == "overtime" else "a"
                yield f"{who} has {article} {name} of {minutes:g} minutes; were hours meant?"
        if short := [rest.duration for rest in worker.breaks if 0.25 <= rest.duration <= 2]:
            yield f"{who} has a break of {short[0]:g} minutes; were hours meant?"


def _far_places(problem: Problem) -> Iterator[str]:
    on_globe = [place for place in problem.places if place.lat is not None]
    places = on_globe or [place for place in problem.places if place.x is not None]
    if len(places) < 3:
        return
    points = np.array([(place.lat, place.lon) if on_globe else (place.x, place.y) for place in places], float)
    middle = np.quantile(points, 0.5, axis=0, method="lower")

    def km(points: np.ndarray) -> np.ndarray:
        north, east = (points - middle).T
        if not on_globe:
            return np.hypot(north, east)
        return _KM_PER_DEGREE * np.hypot(north, ((east + 180) % 360 - 180) * np.cos(np.radians(middle[0])))

    away, swapped = km(points), km(points[:, ::-1])
    reach = max(_FAR_KM, _FAR_TIMES * float(np.quantile(away, 0.75, method="lower")))
    for index in np.flatnonzero(away > reach):
        hint = "are lat and lon swapped?" if on_globe and swapped[index] <= reach else "check its coordinates"
        yield f"place {shown(places[index].id)} is far from the others (some {away[index]:,.0f} km); {hint}"
