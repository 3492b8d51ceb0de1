"""Links between jobs: from a table of their own, and from three columns of the jobs."""
