"""Sorting sheets into the tables of one problem."""

import dataclasses
from dataclasses import dataclass, field

from fieldmodel.errors import InputError, Mistake, warn
from instances.tables import cells
from instances.tables.columns.declared import IGNORE, Declared, is_declaration
from instances.tables.matrix import CORNER, header_position, read_matrix
from instances.tables.profiles import GivenMatrix, header_of_profiles
from instances.tables.rows.habits import Conventions
from instances.tables.sheets import Sheet, takes_hidden
from instances.tables.table import LOCATION, Table, as_table, find_table, kinds_named

_MATRICES = ("minutes", "km")
_ROTAS = ("rota", "absences")


@dataclass(eq=False)
class _Candidate:
    table: Table
    named: list[str]
    """What its name says that it holds."""
    required: bool = False
    declared: bool = False

    @property
    def role(self) -> str:
        """Its kind, or what its name says where the kind is only settled once all tables are known."""
        return next((kind for kind in self.named if kind in (*_ROTAS, "customers")), self.table.kind)

    @property
    def certainty(self) -> int:
        return 2 if self.declared else int(self.required or self.table.kind in self.named)


@dataclass
class Collected:
    conventions: Conventions
    declared: Declared = field(default_factory=Declared)
    tables: list[Table] = field(default_factory=list)
    """Filled by `sort`. There is at most one of jobs, of workers and of periods."""
    links: list[Table] = field(default_factory=list)
    matrices: list[GivenMatrix] = field(default_factory=list)
    profiles: Sheet | None = None
    settings: Sheet | None = None
    hidden: list[Sheet] = field(default_factory=list)
    """These wait for `add_hidden`."""
    unused: list[Sheet] = field(default_factory=list)
    mistakes: list[Mistake] = field(default_factory=list)
    _candidates: list[_Candidate] = field(default_factory=list)
    _sources: dict[str, str] = field(default_factory=dict)

    @property
    def is_empty(self) -> bool:
        return not self.tables and not self._candidates

    def of(self, *kinds: str) -> list[Table]:
        return [table for table in self.tables if table.kind in kinds]

    def add(self, sheet: Sheet, required: bool) -> None:
        """Take the sheet for what it holds. One that is not `required` may hold something else."""
        if is_declaration(sheet):
            if not self.declared.lines:
                warn(sheet.where, "was not used: to apply a file of columns, give it with --columns")
            return None
        if sheet.rows and (kind := self.declared.kind_of(sheet)):
            return self._add_declared(sheet, kind)
        named = kinds_named(sheet)
        if self._holds_links(sheet, named):
            return self._add_declared(sheet, "links")
        table = find_table(sheet, self.declared)
        if named == ["links"] and table is None and len(sheet.rows) > 1 and not required:
            return warn(sheet.where, "was not used: a table of links needs the columns first and second")
        # A sheet called Vehicle types may just as well list the workers.
        lists_workers = table and "workers" in named and any(c.field != "id" for c in table.columns)
        if "profiles" in named and not lists_workers and header_of_profiles(sheet):
            return self._add_declared(sheet, "profiles")
        named = [kind for kind in named if kind not in ("profiles", "links")]
        # A matrix goes straight to numbers, so that only one is ever held as text.
        if (
            table is None
            or len({c.index for c in table.columns if not c.vague}) < 3
            or set(named) & {*_MATRICES}
        ):
            position = header_position(sheet)
            corner = Sheet(cells.text(sheet.rows[position][1][0]), "", []) if position is not None else sheet
            kinds = [kind for kind in named + kinds_named(corner) if kind in _MATRICES]
            if kinds and (position is not None or table is None):
                return self.add_matrix(sheet, kinds[0], position)
            if "settings" in named:
                return self._add_declared(sheet, "settings")
            if position is not None and table is None and len(sheet.rows) - position > 2:
                return self._refuse(sheet, "looks like a travel matrix; call it minutes or km to say which")
        if table is not None:
            return self._candidates.append(_Candidate(table, named, required))
        self.unused += [sheet] if sheet.rows else []
        is_needed = set(named) - {"customers", *_ROTAS} and (sheet.separator or sheet.rows)
        if required or (is_needed and len(sheet.name.split()) <= 2):
            lack = "no header row was found with columns such as id, lat, lon or place"
            self._refuse(
                sheet, f"is not a problem or a table of one: {lack if sheet.rows else 'it is empty'}"
            )
        elif sum(len(row) - row.count("") > 1 for _, row in sheet.rows) > 1:
            if sheet.name.lower() not in ("read me", "readme"):
                kinds_known = "jobs, workers, places, travel, periods or settings"
                warn(sheet.where, f"was not used: it is not a table of {kinds_known}")
        return None

    def _holds_links(self, sheet: Sheet, named: list[str]) -> bool:
        """A sheet called Links may as well list web addresses, so its columns must bear the name out."""
        tops = ({cells.text(cell).lower() for cell in row[:100]} for _, row in sheet.rows[:1])
        if "links" not in named and (named or not any(top >= {"first", "second"} for top in tops)):
            return False
        table = as_table(sheet, "links", self.declared)
        return bool(table.having("first") and table.having("second"))

    def add_hidden(self) -> None:
        """After all the visible sheets, take the hidden ones that hold a table which is still lacking."""
        # "Places" goes before "Places (old)".
        for sheet in sorted(self.hidden, key=lambda sheet: len(sheet.name)):
            known = {each.role: each.table.sheet.where for each in self._candidates}
            if "customers" in known:
                known.setdefault("jobs", known["customers"])
            self.add(sheet, required=False)
            if self._candidates and (added := self._candidates[-1]).table.sheet is sheet:
                if not takes_hidden(sheet, None if added.declared else known.get(added.role)):
                    self._candidates.pop()

    def _add_declared(self, sheet: Sheet, kind: str) -> None:
        if kind in _MATRICES:
            self.add_matrix(sheet, kind, header_position(sheet))
        elif kind == "settings":
            self.settings = sheet if self._claim(kind, sheet) else self.settings
        elif kind == "profiles" and not header_of_profiles(sheet):
            self._refuse(sheet, "needs the columns profile and speed_kmh")
        elif kind == "profiles":
            self.profiles = sheet if self._claim(kind, sheet) else self.profiles
        elif kind == "links":
            first = self.links[0].sheet.where if self.links else None
            if not sheet.hidden or takes_hidden(sheet, first):
                self.links.append(as_table(sheet, kind, self.declared))
        elif kind != IGNORE:
            self._candidates.append(_Candidate(as_table(sheet, kind, self.declared), [kind], declared=True))

    def add_matrix(self, sheet: Sheet, kind: str, position: int | None) -> None:
        first = next((given.where for given in self.matrices if given.kind == kind), None)
        if sheet.rows and (not sheet.hidden or takes_hidden(sheet, first)):
            corner = "" if position is None else cells.text(sheet.rows[position][1][0])
            profile = corner[len(CORNER) :].strip() if corner.lower().startswith(CORNER) else None
            self.matrices.append(given := GivenMatrix(kind, sheet.name, sheet.where, profile))
            try:
                given.matrix = read_matrix(sheet, kind, self.conventions, position)
            except InputError as error:
                self.mistakes += error.mistakes
        elif not sheet.rows and sheet.separator:
            self._refuse(sheet, "it is empty")

    def sort(self) -> None:
        """Decide what each table is, now that all are known. A telling name goes before a lookalike."""
        self._sort_customers()
        self._sort_rotas()
        for candidate in sorted(self._candidates, key=lambda candidate: -candidate.certainty):
            table = candidate.table
            first = next(c for c in self._by_certainty() if c.table.kind == table.kind)
            if first is candidate or table.kind in _ROTAS or (table.kind == "places" and candidate.certainty):
                self.tables.append(table)
            elif first.certainty == candidate.certainty:
                self._refuse_second(table.sheet, table.kind, first.table.sheet.where)
            else:
                warn(
                    table.sheet.where,
                    f"was not used: the {table.kind} were taken from {first.table.sheet.where}",
                )
                self.unused.append(table.sheet)
        self._candidates = []

    def _by_certainty(self) -> list[_Candidate]:
        return sorted(self._candidates, key=lambda candidate: -candidate.certainty)

    def _recast(self, candidate: _Candidate, kind: str) -> None:
        candidate.table, candidate.named = as_table(candidate.table.sheet, kind, self.declared), [kind]

    def _sort_customers(self) -> None:
        """A table of customers lists the jobs, unless another does. Then it says where they are."""
        customers = [c for c in self._candidates if c.named == ["customers"]]
        for candidate in customers:
            jobs = [c.table for c in self._candidates if c.table.kind == "jobs" and c.named != ["customers"]]
            if not jobs:
                self._recast(candidate, "jobs")
            elif not any(table.having("lat", "x", "coordinates") for table in jobs):
                places = as_table(candidate.table.sheet, "places", self.declared)
                if places.having("id") and places.having(*LOCATION, "address", "street", "postcode"):
                    self._recast(candidate, "places")

    def _sort_rotas(self) -> None:
        """Beside a table of workers, another with their ids and with days is their rota."""
        workers = [c for c in self._candidates if c.table.kind == "workers"]
        if not workers:
            # A rota can stand in for the table of workers.
            for candidate in [c for c in self._candidates if c.table.kind == "rota"][:1]:
                self._recast(candidate, "workers")
            return
        main = max(
            workers,
            key=lambda c: (c.declared, not set(c.named) & {*_ROTAS}, not _has_days(c.table), c.certainty),
        )
        for candidate in self._candidates:
            table, named = candidate.table, [kind for kind in candidate.named if kind in _ROTAS]
            if (
                candidate is main
                or candidate.declared
                or (table.kind != "workers" and table.kind in candidate.named)
            ):
                continue
            rota = dataclasses.replace(as_table(table.sheet, "workers", self.declared), kind="rota")
            is_lookalike = table.kind == "workers" or _names_workers(rota, main.table)
            is_only_jobs = table.kind == "jobs" and sum(c.table.kind == "jobs" for c in self._candidates) == 1
            if named or (is_lookalike and _has_days(rota) and not is_only_jobs and not _has_days(main.table)):
                self._recast(candidate, named[-1] if named else "rota")

    def _claim(self, kind: str, sheet: Sheet) -> bool:
        if sheet.hidden and not takes_hidden(sheet, self._sources.get(kind)):
            return False
        if kind in self._sources:
            self._refuse_second(sheet, kind, self._sources[kind])
        return self._sources.setdefault(kind, sheet.where) is sheet.where

    def _refuse_second(self, sheet: Sheet, kind: str, first: str) -> None:
        remedy = "give one problem at a time, or say with --columns what each table is"
        self._refuse(sheet, f"is a second table of {kind}, after {first}; {remedy}")

    def _refuse(self, sheet: Sheet, message: str) -> None:
        if sheet.hidden:
            warn(sheet.where, f"is hidden, and was not used: it {message}")
        else:
            self.mistakes.append(Mistake(message, where=sheet.where))


def _has_days(table: Table) -> bool:
    """Whether its rows or columns are days. A column of working days is a worker's own pattern."""
    days = [
        column for column in table.columns if column.field in ("date", "day") and column.term != "first_date"
    ]
    is_dated = (
        table.having("date")
        and table.having("shifts", "shift_start", "status")
        and not table.having(*LOCATION[2:])
    )
    return bool(days or is_dated)


def _names_workers(rota: Table, workers: Table) -> bool:
    """Whether it lists these workers, and no places of work as a table of jobs would."""
    known = {cells.text(cell).casefold() for cell in workers.cells_of("id")}
    listed = any(cells.text(cell).casefold() in known for cell in rota.cells_of("id"))
    return listed and not rota.having("lat", "x", "address", "street", "postcode")
