"""What the server's operator decides. No request can change any of it."""

import ipaddress
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import platformdirs

from fieldmodel import limits
from fieldmodel.errors import InputError, Mistake
from fieldplan.engines.settings import MOST_SECONDS, usable_cores
from fieldplan.outputs.report.tiles import Tiles

SHORTEST_TOKEN = 16
_ORIGIN = re.compile(r"https?://[a-z0-9.\-\[\]:]+")


def default_database() -> Path:
    return Path(platformdirs.user_data_dir("fieldplan"), "server.sqlite")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower().rstrip(".") == "localhost"


@dataclass(frozen=True)
class Config:
    database: Path = field(default_factory=default_database)
    host: str = "127.0.0.1"
    port: int = 3000
    token: str | None = field(default=None, repr=False)
    origins: tuple[str, ...] = ()
    """Other sites whose pages may call the server."""
    workers: int = field(default_factory=usable_cores)
    queue: int = 64
    """The most solves that wait for a worker."""
    cluster: str | None = None
    most_bytes: int = 50_000_000
    most_jobs: int = 10_000
    most_seconds: float = 600
    tiles: Tiles | None = None
    reading: dict[str, Any] = field(default_factory=dict, repr=False)
    """The options of `read` that name a server or a file: `osrm`, `geocoder`, `postcodes` and `country`."""

    def __post_init__(self) -> None:
        if mistakes := list(self._mistakes()):
            raise InputError(mistakes)

    def _mistakes(self) -> Iterator[Mistake]:
        if self.token is None and not is_loopback(self.host):
            remedy = "set FIELDPLAN_TOKEN, or give --token"
            yield Mistake(f"other machines could reach the server, so {remedy}", where=f"--host {self.host}")
        if self.token is not None and not re.fullmatch(rf"[!-~]{{{SHORTEST_TOKEN},}}", self.token):
            yield Mistake(
                f"needs at least {SHORTEST_TOKEN} letters, digits or signs of ASCII", where="the token"
            )
        for origin in self.origins:
            if not _ORIGIN.fullmatch(origin):
                yield Mistake("write it like https://app.example.com", where=f"--allow-origin {origin}")
        for name, value, least, most in (
            ("--port", self.port, 0, 65535),
            ("--workers", self.workers, 1, 1024),
            ("--queue", self.queue, 0, 100_000),
            ("--max-megabytes", self.most_bytes / 1e6, 0.001, limits.MOST_FILE_BYTES / 1e6),
            ("--max-jobs", self.most_jobs, 1, limits.MOST_JOBS),
            ("--max-time-limit", self.most_seconds, 0.1, MOST_SECONDS),
        ):
            if not least <= value <= most:
                yield Mistake(f"must be from {least:,} to {most:,.0f}", where=name)
