"""Getting all the tables of a problem ready, and proposing a remedy where a table or a column is lacking."""

from collections.abc import Iterator, Sequence

from fieldmodel import limits
from fieldmodel.errors import InputError, Mistake, warn
from fieldmodel.wording import shown, too_many
from instances.tables.cells.entries import Ids
from instances.tables.collect import Collected
from instances.tables.columns.contents import Context, sample
from instances.tables.columns.declared import Line, offer
from instances.tables.preparing.choosing import choose_columns
from instances.tables.preparing.extra_rows import drop_extra_rows
from instances.tables.preparing.pairing import pair_loads
from instances.tables.preparing.proposals import TIMES, Guesser, middle
from instances.tables.preparing.rule_columns import add_spare_rules, claim_rules
from instances.tables.preparing.shift_codes import shift_codes, spell_out
from instances.tables.preparing.turning import turn_round
from instances.tables.preparing.unused import keep_details, warn_of_unused
from instances.tables.sheets import Sheet
from instances.tables.table import LOCATION, Table, as_table, kinds_named

ORDER = ("places", "jobs", "workers", "rota", "absences", "periods")
"""Each table's columns are judged with what the earlier ones hold."""
_MOST_ROWS = {
    "jobs": limits.MOST_JOBS,
    "workers": limits.MOST_ROWS,
    "places": limits.MOST_PLACES,
    "periods": limits.MOST_ENTRIES,
}


def prepare(collected: Collected) -> Context:
    """Keep the rows that hold data and one column for each field, and warn of the columns left over."""
    collected.tables.sort(key=lambda table: ORDER.index(table.kind))
    for table in collected.tables:
        drop_extra_rows(table, collected.declared)
        collected.mistakes += collected.declared.confirm(table.kind, table.sheet, table.header)
        if len(table.rows) > (most := _MOST_ROWS.get(table.kind, limits.MOST_ROWS)):
            raise InputError([Mistake(too_many(len(table.rows), table.kind, most), where=table.sheet.where)])
    for table in collected.links:
        collected.mistakes += collected.declared.confirm(table.kind, table.sheet, table.header)
    for table in collected.of("rota", "absences"):
        turn_round(table, collected.of("workers"))
    _apply_shift_codes(collected)
    labels = [label for own in collected.matrices if own.matrix for label in own.matrix.labels or ()]
    context, choices = Context(Ids(labels)), []
    for table in collected.tables:
        claim_rules(table, collected)
        choices.append(choose_columns(table, context))
        collected.mistakes += choices[-1].mistakes
        if table.kind == "places":
            context.places = ids_of(collected.of("places")[: len(choices)], labels)
        elif table.kind == "jobs":
            context.note_skills(table.cells_of("skills"))
    for jobs, workers in zip(collected.of("jobs"), collected.of("workers"), strict=False):
        if doubtful := pair_loads(jobs, workers):
            names = ", ".join(shown(column.name) for column in doubtful)
            warn(
                jobs.sheet.where,
                f"no capacity goes with {names}; head both columns like load (kg) and capacity (kg)",
            )
    for table, choice in zip(collected.tables, choices, strict=True):
        add_spare_rules(table)
        keep_details(table)
        warn_of_unused(table, choice, context)
    return context


def ids_of(tables: list[Table], more: Sequence[str | None] = ()) -> Ids:
    found = [table.ids() for table in tables]
    ids = [name for own, _ in found for name in own]
    return Ids([*ids, *more], [pair for _, pairs in found for pair in pairs])


def _apply_shift_codes(collected: Collected) -> None:
    for table in collected.of("rota"):
        if codes := shift_codes(table, collected.of("workers")):
            others = [other for other in collected.of("workers", "rota") if other is not table]
            if not sum(spell_out(other, codes) for other in others):
                warn(table.sheet.where, "was not used: it names no worker, and no rota has its shifts")
            collected.tables = [other for other in collected.tables if other is not table]


def proposal(collected: Collected, context: Context, lacking: list[Table]) -> Iterator[Mistake]:
    """A file of columns for the tables that lack a column, and for sheets that may be a lacking table."""
    lines, near = [], _middle_of(collected.tables)
    tables = list(lacking)
    kinds = [kind for kind in ("jobs", "workers") if not collected.of(kind)]
    for sheet, kind in _likely_tables(collected, kinds):
        tables.append(table := as_table(sheet, kind, collected.declared))
        choose_columns(table, context)
        lines.append(Line(sheet.name, "", kind))
    for table in tables:
        guesser = Guesser(table, context)
        if not (table.having("lat") and table.having("lon")) and not table.having(
            *{*LOCATION} - {"lat", "lon"}
        ):
            if table.kind in ("jobs", "workers", "places"):
                guesser.location(near)
        guesser.forget_plain_details()
        if table.kind in TIMES and not table.having(*TIMES[table.kind]):
            guesser.times()
        if table.kind != "places" and not table.having("date", "day", "weekdays"):
            guesser.date()
        if table.kind == "jobs" and not table.having("duration"):
            guesser.duration(strict=False)
        if not table.having("id"):
            guesser.id()
        lines += [Line(table.kind, header, field) for header, field in guesser.guesses.items()]
    if lines:
        known = [
            line
            for line in collected.declared.lines
            if all(line.header != new.header for new in lines if new.header)
        ]
        yield Mistake(f"these are the likeliest meanings; check them, {offer(known + lines)}")


def _middle_of(tables: list[Table]) -> tuple[float, float] | None:
    for table in tables:
        lat, lon = (middle(sample(table.cells_of(axis))) for axis in ("lat", "lon"))
        if lat is not None and lon is not None:
            return lat, lon
    return None


def _likely_tables(collected: Collected, kinds: list[str]) -> list[tuple[Sheet, str]]:
    """A sheet for each lacking kind of table: by its name, or else the longer one for the jobs."""
    spare = [
        sheet for sheet in collected.unused if len(sheet.rows) > 1 and max(len(r) for _, r in sheet.rows) > 1
    ]
    spare += [table.sheet for table in collected.of("places") if "places" not in kinds_named(table.sheet)]
    spare.sort(key=lambda sheet: -len(sheet.rows))
    found = {kind: sheet for kind in kinds for sheet in spare[::-1] if kind in kinds_named(sheet)}
    for kind in kinds:
        others = [sheet for sheet in spare if all(sheet is not taken for taken in found.values())]
        if kind not in found and others:
            found[kind] = others[0]
    return [(found[kind], kind) for kind in kinds if kind in found]
