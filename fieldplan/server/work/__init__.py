"""Solves in worker processes, here or on a cluster, behind a bounded queue."""
