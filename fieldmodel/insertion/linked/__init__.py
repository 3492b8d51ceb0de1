"""Insertion into a plan with links: of one job, or of a linked group at once."""
