"""Bringing a problem up to date with what tables say has become of its jobs."""
