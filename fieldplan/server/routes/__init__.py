"""The routes, a module for each group. Each only turns HTTP into a call, and its result back."""
