"""Many runs in worker processes: comparisons of engines, and batches of problems."""

from fieldplan.comparing.batch import solve_many
from fieldplan.comparing.campaign import compare

__all__ = ["compare", "solve_many"]
