"""The problem, the plan, the arrays that engines read, route timing and the checker."""
