"""Checks on what a generator is given."""

from numbers import Integral, Real

from fieldmodel import limits
from fieldmodel.errors import InputError
from fieldmodel.problem import Problem, Worker

MOST_SEED = 2**63 - 1


def require_whole(name: str, value: object, least: int, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}")


def depot_vehicle(base: Problem) -> Worker:
    """The vehicle of a benchmark problem, whose start is the depot and whose shift is the depot's window."""
    if len({(worker.start, worker.shifts) for worker in base.workers}) != 1:
        raise InputError("this kind of problem is built on a file with one depot and one working day")
    return base.workers[0]


def require_amount(name: str, value: object, most: float = limits.MOST_AMOUNT) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= most:
        raise InputError(f"{name} must be a number from 0 to {most:,.0f}, not {value!r}")
