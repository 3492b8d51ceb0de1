"""CP-SAT: the exact model, lower bounds and set partitioning."""
