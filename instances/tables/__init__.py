"""From sheets of cells to a problem: find the tables, read their rows, and put them together."""
