"""Seeded generators of problems."""
