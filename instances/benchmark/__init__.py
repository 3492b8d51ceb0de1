"""Public benchmark files: Solomon, VRPLIB, Kovacs, orienteering, Li and Lim, and home care."""

from instances.benchmark.home_care import is_home_care, read_home_care
from instances.benchmark.home_care_plans import is_home_care_plan, read_home_care_plan
from instances.benchmark.reading import (
    best_known,
    family_of,
    is_solution_file,
    read_benchmark,
    recognise,
)
from instances.benchmark.solutions import Solution, read_solution

__all__ = [
    "Solution",
    "best_known",
    "family_of",
    "is_home_care",
    "is_home_care_plan",
    "is_solution_file",
    "read_benchmark",
    "read_home_care",
    "read_home_care_plan",
    "read_solution",
    "recognise",
]  # fmt: skip
