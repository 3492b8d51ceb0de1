"""Changing a plan by hand: moving a job, and noting what has happened."""
