"""The independent checker: plain Python in the user's units, sharing no arithmetic with the engines."""

from fieldmodel.checker.verdict import RouteTotals, Verdict, Violation, Workload
from fieldmodel.checker.whole_plan import check

__all__ = ["RouteTotals", "Verdict", "Violation", "Workload", "check"]
