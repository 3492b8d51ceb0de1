"""The what-if chart as SVG, and the page around it.

Widths are percentages and heights are pixels, so the chart narrows to a phone without shrinking its text.
"""

from collections.abc import Iterator, Sequence
from html import escape
from typing import Any

from fieldplan.wording import counted

WIDTH = 860
LEGEND_HEIGHT, ROW_HEIGHT, BAR_HEIGHT = 30, 66, 20
BLUE, AMBER, RED, PALE_RED, GREEN = "#2b6cb0", "#e0a030", "#b42318", "#fde6e3", "#0d6644"
INK, GREY = "#18212f", "#5d6878"
STYLE = """
.whatif { font: 15px/1.4 system-ui, sans-serif; max-width: 860px; margin: auto; overflow-wrap: anywhere }
.whatif table { width: 100%; border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
.whatif th, .whatif td { padding: 4px 8px; text-align: right; border-bottom: 1px solid #ddd }
.whatif tr > :not(:last-child) { white-space: nowrap }
.whatif tr > :last-child { text-align: left }
.whatif .incomplete { color: #b42318 }
@media (max-width: 800px) {
  .whatif thead { display: none }
  .whatif tbody tr { display: flex; flex-wrap: wrap; padding: 6px 0; border-bottom: 1px solid #ddd }
  .whatif tbody td { padding: 2px 14px 2px 0; text-align: left; border: 0 }
  .whatif td::before { content: attr(data-heading); display: block; font-size: 12px; color: #5d6878 }
}
"""
Row = dict[str, Any]


def comparable(rows: Sequence[Row]) -> list[Row]:
    """The sizes whose costs can be compared: those that leave out the fewest must-serve jobs, by priority.

    Such a job has no price, so any other size would look the cheaper for the work that it does not do.
    """
    fewest = min(row["unserved"] for row in rows)
    return [row for row in rows if row["unserved"] == fewest]


def cheapest(rows: Sequence[Row]) -> Row | None:
    """The cheapest size that serves every must-serve job, and of equals the smallest."""
    complete = (row for row in rows if not row["missing"])
    return min(complete, key=lambda row: (row["cost"], row["workers"]), default=None)


def left_out(row: Row) -> str:
    return f"{counted(row['missing'], 'must-serve job')} left out"


def svg(rows: Sequence[Row], today: int) -> str:
    """A bar for each size of workforce."""
    priced, best = comparable(rows), cheapest(rows)
    scale = 100 / (max(row["cost"] for row in priced) or 1)
    parts = list(_legend())
    for index, row in enumerate(rows):
        name = counted(row["workers"], "worker") + (" (today)" if row["workers"] == today else "")
        bar = _cost_bar(row, scale) if row in priced else _warning_band(row)
        parts += [
            f'<g transform="translate(0 {LEGEND_HEIGHT + index * ROW_HEIGHT})">',
            _text("0", 16, name, 'font-weight="bold"'),
            *bar,
            _text("0", 56, _remarks(row, row in priced, row is best), f'font-size="12" fill="{GREY}"'),
            "</g>",
        ]
    height = LEGEND_HEIGHT + len(rows) * ROW_HEIGHT
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" style="max-width:100%" '
        f'role="img" font-size="14" font-family="system-ui, sans-serif" fill="{INK}">'
        "<title>Cost and jobs left out, by workers</title>"
        f'<rect width="100%" height="100%" fill="white"/>{"".join(parts)}</svg>\n'
    )


def _legend() -> Iterator[str]:
    for x, name, colour in ((0, "Routes", BLUE), (80, "Outsourcing", AMBER), (192, "Incomplete", RED)):
        yield f'<rect x="{x}" y="5" width="12" height="12" fill="{colour}"/>'
        yield _text(str(x + 17), 15, name, 'font-size="12"')


def _cost_bar(row: Row, scale: float) -> Iterator[str]:
    routes = row["cost"] - row["outsourcing_cost"]
    parts = (("Routes", BLUE, 0, routes), ("Outsourcing", AMBER, routes, row["outsourcing_cost"]))
    for name, colour, before, amount in parts:
        box = f'x="{before * scale:.2f}%" y="22" width="{max(0, amount) * scale:.2f}%" height="{BAR_HEIGHT}"'
        yield f'<rect {box} fill="{colour}"><title>{name}: {_amount(amount)}</title></rect>'
    if row["missing"]:
        yield _text("100%", 16, f"{_amount(row['cost'])}, incomplete", f'text-anchor="end" fill="{RED}"')
    else:
        yield _text("100%", 16, _amount(row["cost"]), 'text-anchor="end" font-weight="bold"')


def _warning_band(row: Row) -> Iterator[str]:
    """As long as the dearest bar, so that nobody takes it for a saving."""
    yield f'<rect y="22" width="100%" height="{BAR_HEIGHT}" fill="{PALE_RED}" stroke="{RED}"/>'
    yield _text("6", 37, left_out(row), f'font-size="13" font-weight="bold" fill="{RED}"')
    yield _text("100%", 16, "incomplete", f'text-anchor="end" fill="{RED}"')


def _remarks(row: Row, priced: bool, best: bool) -> str:
    remarks = [f'<tspan fill="{GREEN}" font-weight="bold">Cheapest</tspan>'] if best else []
    if priced and row["missing"]:
        remarks.append(f'<tspan fill="{RED}" font-weight="bold">{left_out(row)}</tspan>')
    if row["used"] < row["workers"]:
        remarks.append(f"{row['workers'] - row['used']:,} idle")
    if row["outsourced"]:
        remarks.append(f"{row['outsourced']:,} outsourced")
    return ", ".join(remarks)


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value < 1e10 else f"{value:.3g}"


def _text(x: str, y: int, markup: str, attributes: str) -> str:
    return f'<text x="{x}" y="{y}" {attributes}>{markup}</text>'


def html_table(cells: Sequence[Sequence[object]], incomplete: Sequence[bool] = ()) -> str:
    """The first row holds the headings. `incomplete` says which of the other rows to show in red."""
    headings, *rows = ([escape(str(cell)) for cell in row] for row in cells)
    body = ""
    for row, marked in zip(rows, incomplete or [False] * len(rows), strict=True):
        pairs = zip(headings, row, strict=True)
        body += '<tr class="incomplete">' if marked else "<tr>"
        body += "".join(f'<td data-heading="{heading}">{cell}</td>' for heading, cell in pairs) + "</tr>"
    return (
        f"<table><thead><tr><th>{'</th><th>'.join(headings)}</th></tr></thead><tbody>{body}</tbody></table>"
    )


def section(*parts: str) -> str:
    return f'<style>{STYLE}</style><section class="whatif">{"".join(parts)}</section>'


def page(title: str, body: str) -> str:
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    head += f"<title>{escape(title)}</title>"
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>{body}</body></html>\n'
