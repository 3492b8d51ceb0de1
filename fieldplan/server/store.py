"""Problems with their versions, solves and mappings, as rows of the database."""

import datetime
import hashlib
import json
import secrets
import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

from fieldplan.server.database import Database
from fieldplan.server.refusals import ConflictError, NotFoundError

Row = dict[str, Any]
_VERSION = "SELECT problem, version, created, note, undo, status, cost, warnings FROM versions"
_SOLVE = (
    "SELECT id, problem, base, created, request, state, attempts, message, warnings, seconds, cost, missing, "
    "version FROM solves"
)


class Draft(NamedTuple):
    """A version to be."""

    note: str
    plan: str | None
    problem: str | None = None
    """None for that of the version before."""
    warnings: Sequence[str] = ()


class Store:
    def __init__(self, database: Database) -> None:
        self.transaction = database.transaction

    def _rows(self, query: str, *values: Any) -> list[Row]:
        with self.transaction() as connection:
            rows = list(map(dict, connection.execute(query, values)))
        for row in rows:
            row |= {name: json.loads(row[name]) for name in row.keys() & {"warnings", "request", "mapping"}}
        return rows

    def _one(self, what: str, query: str, *values: Any) -> Row:
        if not (rows := self._rows(query, *values)):
            raise NotFoundError(f"there is no {what}")
        return rows[0]

    def _insert(self, table: str, **values: Any) -> None:
        marks = ", ".join("?" * len(values))
        self._rows(f"INSERT INTO {table} ({', '.join(values)}) VALUES ({marks})", *values.values())

    def add_problem(self, name: str, draft: Draft) -> Row:
        """Returns its first version."""
        with self.transaction():
            self._insert("problems", id=(problem := secrets.token_hex(8)), name=name, created=_now())
            return self._add_version(problem, 1, draft, None)

    def problems(self) -> list[Row]:
        latest = "(SELECT max(version) FROM versions WHERE problem = id) AS version"
        return self._rows(f"SELECT id, name, created, {latest} FROM problems ORDER BY rowid DESC")

    def problem(self, problem: str) -> Row:
        with self.transaction():
            row = self._one(f"problem {problem}", "SELECT * FROM problems WHERE id = ?", problem)
            versions = self._rows(f"{_VERSION} WHERE problem = ? ORDER BY version", problem)
        return row | {"version": versions[-1]["version"], "versions": versions}

    def delete_problem(self, problem: str) -> None:
        self._one(f"problem {problem}", "DELETE FROM problems WHERE id = ? RETURNING id", problem)

    def version(self, problem: str, version: int | None = None) -> Row:
        """By default the latest."""
        query = (
            f"{_VERSION} WHERE problem = ? AND version = coalesce(?, version) ORDER BY version DESC LIMIT 1"
        )
        what = f"problem {problem}" if version is None else f"version {version} of a problem {problem}"
        return self._one(what, query, problem, version)

    def require_latest(self, problem: str, base: int) -> None:
        if (latest := self.version(problem))["version"] != base:
            raise ConflictError(
                f"this is for version {base}, but the latest is {latest['version']} ({latest['note']}); "
                "look at that, and try again"
            )

    def texts(self, problem: str, version: int) -> tuple[str, str | None]:
        """The digest of the version's problem, and its plan."""
        query = "SELECT digest, plan FROM versions WHERE problem = ? AND version = ?"
        row = self._one(f"version {version} of a problem {problem}", query, problem, version)
        return row["digest"], _unpacked(row["plan"])

    def document(self, problem: str, digest: str) -> str:
        query = "SELECT text FROM documents WHERE problem = ? AND digest = ?"
        return _unpacked(self._one(f"problem {problem}", query, problem, digest)["text"]) or ""

    def add_version(self, problem: str, base: int, draft: Draft, undoes: bool = False) -> Row:
        """Refused unless `base` is the latest. One that `undoes` lets the next undo go further back."""
        with self.transaction():
            self.require_latest(problem, base)
            undo = self.version(problem, self.version(problem)["undo"])["undo"] if undoes else base
            return self._add_version(problem, base + 1, draft, undo)

    def _add_version(self, problem: str, version: int, draft: Draft, undo: int | None) -> Row:
        if draft.problem is None:
            digest = self.texts(problem, version - 1)[0]
        else:
            digest = hashlib.sha256(draft.problem.encode()).hexdigest()
            self._rows(
                "INSERT OR IGNORE INTO documents VALUES (?, ?, ?)", problem, digest, _packed(draft.problem)
            )
        head = json.loads(draft.plan or "{}")
        self._insert(
            "versions",
            problem=problem,
            version=version,
            created=_now(),
            note=draft.note,
            undo=undo,
            status=head.get("status"),
            cost=head.get("cost"),
            warnings=json.dumps(list(draft.warnings)),
            digest=digest,
            plan=_packed(draft.plan),
        )
        return self.version(problem, version)

    def add_solve(self, problem: str, base: int, request: Row) -> str:
        with self.transaction():
            self.require_latest(problem, base)
            solve, text = secrets.token_hex(8), json.dumps(request)
            self._insert(
                "solves", id=solve, problem=problem, base=base, created=_now(), request=text, state="queued"
            )
        return solve

    def solve(self, solve: str) -> Row:
        return self._one(f"solve {solve}", f"{_SOLVE} WHERE id = ?", solve)

    def solves(self, *states: str, problem: str | None = None) -> list[Row]:
        query = f"{_SOLVE} WHERE problem = coalesce(?, problem) AND state IN ({', '.join('?' * len(states))})"
        return self._rows(f"{query} ORDER BY rowid", problem, *states)

    def proposal(self, solve: str) -> str | None:
        return _unpacked(self._one(f"solve {solve}", "SELECT plan FROM solves WHERE id = ?", solve)["plan"])

    def update_solve(self, solve: str, **values: Any) -> None:
        if "plan" in values:
            values["plan"] = _packed(values["plan"])
        if "warnings" in values:
            values["warnings"] = json.dumps(values["warnings"])
        changes = ", ".join(f"{name} = ?" for name in values)
        self._rows(f"UPDATE solves SET {changes} WHERE id = ?", *values.values(), solve)

    def mappings(self) -> list[Row]:
        return [
            row["mapping"] | {"name": row["name"]}
            for row in self._rows("SELECT * FROM mappings ORDER BY rowid DESC")
        ]

    def mapping(self, name: str) -> Row:
        row = self._one(f"mapping {name}", "SELECT * FROM mappings WHERE name = ?", name)
        return dict(row["mapping"], name=name)

    def put_mapping(self, name: str, mapping: Row) -> None:
        self._rows("INSERT OR REPLACE INTO mappings VALUES (?, ?)", name, json.dumps(mapping))

    def delete_mapping(self, name: str) -> None:
        self._one(f"mapping {name}", "DELETE FROM mappings WHERE name = ? RETURNING name", name)


def _now() -> str:
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")


def _packed(text: str | None) -> bytes | None:
    return None if text is None else zlib.compress(text.encode(), 1)


def _unpacked(data: bytes | None) -> str | None:
    return None if data is None else zlib.decompress(data).decode()
