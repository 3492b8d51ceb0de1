"""Solutions of home-care problems: each carer's visits, with their times."""

from collections import defaultdict
from typing import Annotated, Any

from pydantic import AliasChoices, Field

from fieldmodel.checker.facts import Facts
from fieldmodel.errors import InputError, Mistake
from fieldmodel.plan import Route, Stop
from fieldmodel.problem import Job, Problem, Worker
from fieldmodel.wording import first_mistakes, shown
from instances.benchmark.home_care import Minutes, Name
from instances.files.validation import Part, located, validated


class Visit(Part):
    patient: Annotated[Name, Field(validation_alias=AliasChoices("patient", "patient_id"))]
    service: Annotated[Name, Field(validation_alias=AliasChoices("service", "service_id"))]
    arrival_time: Minutes
    """Despite its name, this is when the work starts."""
    departure_time: Minutes


class Round(Part):
    caregiver_id: Annotated[Name, Field(validation_alias=AliasChoices("caregiver_id", "caregiver"))]
    locations: list[Visit] | None = None


class HomeCarePlan(Part):
    routes: list[Round]


def is_home_care_plan(data: Any) -> bool:
    routes = data.get("routes") if isinstance(data, dict) else None
    return isinstance(routes, list) and any(
        isinstance(route, dict) and "stops" not in route and route.keys() & {"caregiver_id", "locations"}
        for route in routes
    )


def read_home_care_plan(data: Any, problem: Problem, where: str) -> list[Route]:
    """The routes with the file's own times."""
    try:
        return _routes(validated(HomeCarePlan, data).routes, problem)
    except InputError as error:
        raise InputError(located(mistake, where) for mistake in error.mistakes) from None


def _routes(rounds: list[Round], problem: Problem) -> list[Route]:
    facts, routes, mistakes = Facts(problem), [], []
    wanted: dict[tuple[str, str], list[Job]] = defaultdict(list)
    for job in problem.jobs:
        for skill in job.skills:
            wanted[job.place, skill.casefold()].append(job)
    # Where a patient needs one service twice, the earlier visit is the first job.
    visits = [visit for one in rounds for visit in one.locations or ()]
    jobs = {}
    for visit in sorted(visits, key=lambda visit: visit.arrival_time):
        if left := wanted[visit.patient, visit.service.casefold()]:
            jobs[id(visit)] = left.pop(0) if left[1:] else left[0]
    for index, one in enumerate(rounds):
        stops = []
        for turn, visit in enumerate(one.locations or ()):
            if found := jobs.get(id(visit)):
                times = {"start": visit.arrival_time, "end": visit.departure_time}
                stops.append(Stop(kind="job", job=found.id, place=found.place, **times))
            else:
                message = (
                    f"the problem has no patient {shown(visit.patient)} who needs {shown(visit.service)}"
                )
                mistakes.append(Mistake(message, ("routes", index, "locations", turn)))
        if one.caregiver_id not in facts.workers:
            message = f"the problem has no carer {shown(one.caregiver_id)}"
            mistakes.append(Mistake(message, ("routes", index, "caregiver_id")))
        elif stops:
            routes.append(_from_the_office(facts, facts.workers[one.caregiver_id], stops))
    if mistakes:
        raise InputError(first_mistakes(mistakes))
    return routes


def _from_the_office(facts: Facts, worker: Worker, stops: list[Stop]) -> Route:
    def minutes(origin: str | None, destination: str | None) -> float:
        return (facts.leg(worker, str(origin), str(destination)) or (0, 0))[0]

    end = worker.end or stops[-1].place
    leaves = max(0, round(stops[0].start - minutes(worker.start, stops[0].place), 6))
    returns = round(stops[-1].end + minutes(stops[-1].place, end), 6)
    start = Stop(kind="start", place=worker.start, start=leaves, end=leaves)
    return Route(
        worker=worker.id, stops=[start, *stops, Stop(kind="end", place=end, start=returns, end=returns)]
    )
