"""Public benchmark files: Solomon, VRPLIB, Kovacs and orienteering."""

from instances.benchmark.reading import best_known, read_benchmark, recognise
from instances.benchmark.solutions import Solution, read_solution

__all__ = ["Solution", "best_known", "read_benchmark", "read_solution", "recognise"]
