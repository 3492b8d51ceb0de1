"""Which OSRM server answers for which travel profile."""

from collections.abc import Iterator, Mapping

import numpy as np

from fieldmodel.errors import InputError, Mistake
from fieldmodel.problem import Problem, Profile
from fieldmodel.wording import did_you_mean, shown
from instances.roads.client import Server
from instances.vroom.request import Request, is_car
from instances.vroom.travel import ANYWHERE

Osrm = str | Mapping[str, str] | Mapping[str | None, str]
"""A URL, or URLs by profile. A lone URL, like the key None, is for the workers who have no profile."""


def urls_by_profile(problem: Problem, osrm: Osrm) -> dict[str | None, str]:
    urls: dict[str | None, str] = dict(osrm.items()) if isinstance(osrm, Mapping) else {None: osrm}
    if not urls:
        raise InputError("no OSRM server is named: give a URL, or a URL for each travel profile")
    known = list(problem.travel.profiles)
    if (main := _main_profile(problem)) is not None:
        known.insert(0, main)
        if main in urls:
            if None in urls:
                raise InputError(
                    f"the profile {shown(main)} has two OSRM servers, since a URL alone is for it too"
                )
            urls[None] = urls.pop(main)
        urls = _for_every_pace(problem._source, urls)
    if unknown := [name for name in urls if name is not None and name not in known]:
        raise InputError(Mistake(_unknown(name, known)) for name in unknown)
    return urls


def _for_every_pace(request: Request, urls: dict[str | None, str]) -> dict[str | None, str]:
    """A profile's server also answers for its vehicles that have a speed_factor."""
    if any(request.has_costs(pace.profile) for pace in request.paces):
        raise InputError("road times would replace the request's costs matrix: leave out one or the other")
    keys = {
        name: None if pace.profile == request.profile else pace.profile
        for pace, name in request.paces.items()
    }
    shared = {name: urls[key] for name, key in keys.items() if key in urls}
    return shared | {name: url for name, url in urls.items() if name in keys or name not in keys.values()}


def on_the_map(problem: Problem) -> Problem:
    """Without the last place, if that is where a VROOM request's vehicles without a start leave from."""
    is_free = isinstance(problem._source, Request) and [place.id for place in problem.places[-1:]] == [
        ANYWHERE
    ]
    return problem.model_copy(update={"places": problem.places[:-1]}) if is_free else problem


def as_requested(problem: Problem, name: str | None, roads: Profile) -> Profile:
    """The road times with a VROOM request's speed_factor, and with free travel from its start anywhere."""
    if not isinstance(problem._source, Request) or roads.minutes is None or roads.km is None:
        return roads
    slowness = next(pace.slowness for pace, own in problem._source.paces.items() if own == name)
    free = (0, len(problem.places) - len(roads.km))
    return Profile(minutes=np.pad(roads.minutes * slowness, free), km=np.pad(roads.km, free))


def _main_profile(problem: Problem) -> str | None:
    """The name that a VROOM request has for what the problem holds as `travel` itself."""
    return problem._source.profile if isinstance(problem._source, Request) else None


def _unknown(name: object, known: list[str]) -> str:
    others = f"; its profiles are {', '.join(map(shown, known))}" if known else "; it has no profiles at all"
    hint = did_you_mean(str(name), known) or f"{others}, and a URL alone serves the workers without one"
    return f"an OSRM server is given for {shown(name)}, but the problem has no such travel profile{hint}"


def wrong_vehicle(problem: Problem, osrm: Osrm, server: Server) -> Iterator[str]:
    """A warning if a VROOM request's bicycles, say, get what seems to be a server for cars."""
    main = _main_profile(problem)
    if (
        main is not None
        and not is_car(main)
        and is_car(server.profile)
        and not (isinstance(osrm, Mapping) and main in osrm)
    ):
        yield (
            f"the vehicles have the profile {shown(main)}, but the server was asked for a car's; "
            f"use a server that was prepared for that profile, and end its URL in /table/v1/{main}"
        )


def left_in_straight_lines(problem: Problem, urls: Mapping[str | None, str]) -> Iterator[str]:
    """A warning for each such profile in use, since straight lines make its workers look the cheaper."""
    for name, worker in {worker.profile: worker for worker in problem.workers if worker.count}.items():
        profile = problem.profile_of(worker)
        if name not in urls and not profile.has_matrix:
            who = "the workers without a profile" if name is None else f"the profile {shown(name)}"
            yield (
                f"there is no OSRM server for {who}, whose travel stays in straight lines at "
                f"{problem.speed_of(profile):g} km/h; add --osrm {'' if name is None else f'{name}='}URL"
            )
