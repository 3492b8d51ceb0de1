"""The SQLite file: opening it, its schema's version, and transactions that survive a crash."""

import contextlib
import os
import sqlite3
import threading
from collections.abc import Iterator
from pathlib import Path

from fieldmodel.errors import InputError, Mistake

SCHEMA_VERSION = 1
APPLICATION_ID = int.from_bytes(b"fpln")


class Database:
    def __init__(self, path: Path) -> None:
        """Raises InputError, and leaves the file as it is, unless it is ours or new."""
        self._lock = threading.RLock()
        with contextlib.ExitStack() as stack:
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                os.close(os.open(path, os.O_CREAT | os.O_RDWR, 0o600))  # it holds customers' addresses
                self._connection = stack.enter_context(contextlib.closing(_connect(path)))
                is_new = self._is_new()
                _claim(stack.enter_context(contextlib.closing(_connect(Path(f"{path.resolve()}.lock")))))
                if is_new:
                    self._create()
            except (sqlite3.Error, ValueError) as error:
                raise InputError([Mistake(str(error), where=str(path))]) from None
            self._closing = stack.pop_all()

    def _is_new(self) -> bool:
        run = self._connection.execute
        run("PRAGMA foreign_keys = ON")
        run("PRAGMA synchronous = FULL")
        owner, version = (run(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version"))
        if not owner and run("SELECT 1 FROM sqlite_master").fetchone() is None:
            return True
        if owner != APPLICATION_ID:
            raise ValueError("is another program's database; choose another file with --database")
        if version != SCHEMA_VERSION:
            raise ValueError(
                f"has version {version}, and this fieldplan reads {SCHEMA_VERSION}; upgrade fieldplan"
            )
        return False

    def _create(self) -> None:
        schema = Path(__file__).with_name("schema.sql").read_text("utf-8")
        marks = f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {SCHEMA_VERSION};"
        self._connection.executescript(f"BEGIN; {schema} {marks} COMMIT;")

    @contextlib.contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """One at a time, and on the disk when the outermost block ends."""
        with self._lock:
            if self._connection.in_transaction:
                yield self._connection
                return
            self._connection.execute("BEGIN")
            with self._connection:
                yield self._connection

    def close(self) -> None:
        with self._lock:
            self._closing.close()


def _connect(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=30, isolation_level=None, check_same_thread=False)
    connection.row_factory = sqlite3.Row
    return connection


def _claim(lock: sqlite3.Connection) -> None:
    """Two servers would each resume the other's solves. The system lifts this lock when the process ends."""
    try:
        lock.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
    except sqlite3.OperationalError:
        raise ValueError("is in use by another server; choose another file with --database") from None
