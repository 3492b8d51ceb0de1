"""The problem: places, travel, workers and jobs, in minutes, kilometres and one currency."""

from fieldmodel.problem.parts import Balance, Break, Job, Place, Profile, Travel, Worker
from fieldmodel.problem.values import Interval
from fieldmodel.problem.whole import VERSION, Problem, set_frame_reader

__all__ = [
    "VERSION",
    "Balance",
    "Break",
    "Interval",
    "Job",
    "Place",
    "Problem",
    "Profile",
    "Travel",
    "Worker",
    "set_frame_reader",
]
