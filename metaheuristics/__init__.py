"""Compiled route kernels, the `search` engine and the published methods."""
