"""Which OSRM server answers for which travel profile."""

from collections.abc import Iterator, Mapping

from fieldmodel.errors import InputError, Mistake
from fieldmodel.problem import Problem
from fieldmodel.wording import did_you_mean, shown

Osrm = str | Mapping[str, str] | Mapping[str | None, str]
"""A URL, or URLs by profile. A lone URL, like the key None, is for the workers who have no profile."""


def urls_by_profile(problem: Problem, osrm: Osrm) -> dict[str | None, str]:
    urls: dict[str | None, str] = dict(osrm.items()) if isinstance(osrm, Mapping) else {None: osrm}
    if not urls:
        raise InputError("no OSRM server is named: give a URL, or a URL for each travel profile")
    known = problem.travel.profiles
    if unknown := [name for name in urls if name is not None and name not in known]:
        raise InputError(Mistake(_unknown(name, list(known))) for name in unknown)
    return urls


def _unknown(name: object, known: list[str]) -> str:
    others = f"; its profiles are {', '.join(map(shown, known))}" if known else "; it has no profiles at all"
    hint = did_you_mean(str(name), known) or f"{others}, and a URL alone serves the workers without one"
    return f"an OSRM server is given for {shown(name)}, but the problem has no such travel profile{hint}"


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
