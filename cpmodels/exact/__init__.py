"""The exact CP-SAT model: fleets, variables, constraints and objective."""
