"""The problem: places, travel, workers and jobs, in minutes, kilometres and one currency."""

from fieldmodel.problem.day import Actual, Promise
from fieldmodel.problem.links import Link
from fieldmodel.problem.parts import Balance, Break, Job, Place, Profile, Travel, Worker
from fieldmodel.problem.values import Interval
from fieldmodel.problem.whole import VERSION, Problem, set_frame_reader

__all__ = [
    "VERSION",
    "Actual",
    "Balance",
    "Break",
    "Interval",
    "Job",
    "Link",
    "Place",
    "Problem",
    "Profile",
    "Promise",
    "Travel",
    "Worker",
    "set_frame_reader",
]
