"""How a benchmark set rounds its legs."""

import re
from typing import NamedTuple

import numpy as np

from fieldmodel.errors import InputError

ALIASES = {"exact": "none", "dimacs": "truncate-1"}
WAYS = {
    "nearest": "nearest",
    "round": "nearest",
    "truncate": "truncate",
    "trunc": "truncate",
    "floor": "truncate",
    "down": "truncate",
    "up": "up",
    "ceil": "up",
}
SLACK = 1e-9
"""Keeps a leg of exactly 2.3, which floats hold as 2.2999..., from being cut to 2.2."""


class Rounding(NamedTuple):
    way: str
    decimals: int = 0

    def apply(self, legs: np.ndarray) -> np.ndarray:
        if self.way == "none":
            return legs
        scale = 10.0**self.decimals
        if self.way == "up":
            return np.abs(np.ceil(legs * scale - SLACK)) / scale
        return np.floor(legs * scale + SLACK + (0.5 if self.way == "nearest" else 0)) / scale


UNROUNDED = Rounding("none")


def parse_rounding(name: str) -> Rounding:
    spelling = str(name).strip().lower()
    spelling = ALIASES.get(spelling, spelling)
    if spelling == "none":
        return UNROUNDED
    parts = re.fullmatch(r"([a-z]+)[-_]?([0-6])?", spelling)
    if not parts or parts[1] not in WAYS:
        raise InputError(
            f"unknown rounding {name!r}: use none, nearest, truncate or up, "
            "and add the decimals to keep if any, as in truncate-1"
        )
    return Rounding(WAYS[parts[1]], int(parts[2] or 0))
