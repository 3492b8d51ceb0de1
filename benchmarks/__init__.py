"""Scripts that measure the engines, and adapters for other solvers."""
