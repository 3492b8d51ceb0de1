import pandas as pd
import pytest

import fieldplan as fp
from fieldmodel.problem import Link
from instances.read import read
from instances.writing.problem import write_problem
from tests.support.tables import as_csv, heard, read_tables, refused

WORKERS = "id,lat,lon,shifts,capacity\nvan-1,52.0,5.0,08:00-17:00,10\nvan-2,52.0,5.0,08:00-17:00,10\n"
TOGETHER = {"gap": (0, 0), "from_": "start", "worker": "different"}


def jobs(**columns):
    """Three jobs, J1 to J3, with these further columns."""
    headers = [name.replace("_", " ") for name in columns]
    rows = [[f"J{n + 1}", 52 + n / 100, 5.1, 30, *(own[n] for own in columns.values())] for n in range(3)]
    return as_csv(["id", "lat", "lon", "duration", *headers], *rows)


def problem_of(folder, links=None, workers=WORKERS, **columns):
    return read_tables(folder, jobs=jobs(**columns), workers=workers, links=links)


def test_a_job_for_three_becomes_three_that_start_together(tmp_path):
    problem = problem_of(tmp_path, workers_needed=["3", "", "1"])
    assert [job.id for job in problem.jobs] == ["J1", "J1#2", "J1#3", "J2", "J3"]
    pairs = [("J1", "J1#2"), ("J1", "J1#3"), ("J1#2", "J1#3")]
    assert problem.links == tuple(Link(first=one, second=other, **TOGETHER) for one, other in pairs)


def test_what_is_carried_or_paid_for_counts_once(tmp_path):
    once = {
        "load": 4,
        "pickup": 2,
        "seats": 1,
        "outsource_cost": 90,
        "due": "10:00",
        "late_cost_per_hour": 30,
    }
    once |= {"preferred_workers": "van-1", "preference_cost": 5}
    shared = {"windows": "09:00-11:00", "priority": 7, "setup": 5, "Phone": "123"}
    row = {"id": "V1", "lat": 52.1, "lon": 5.1, "duration": 30, "workers needed": 2} | once | shared
    first, second = read_tables(tmp_path, jobs=as_csv(row, row.values()), workers=WORKERS).jobs
    assert (first.load, first.pickup, first.outsource_cost, first.late_cost_per_hour) == (4, 2, 90, 30)
    assert second.to_dict() == {
        **{"id": "V1#2", "place": "V1", "duration": 30, "windows": [[540, 660]], "outsource_cost": 0},
        **{"priority": 7, "setup": 5, "details": {"Phone": "123"}},
    }


def test_after_and_same_worker_as(tmp_path):
    problem = problem_of(
        tmp_path,
        after=["", "j1", "J1; J2 + 1 day"],
        same_worker_as=["J3", "", ""],
        workers_needed=["", 2, ""],
    )
    assert set(problem.links[1:]) == {
        Link(first="J1", second="J2", needs="first"),
        Link(first="J1", second="J3", needs="first"),
        Link(first="J2", second="J3", needs="first", gap=(1440, None)),
        Link(first="J2#2", second="J3", needs="first", gap=(1440, None)),
        Link(first="J3", second="J1", gap=False, worker="same", needs="none"),
    }
    assert not any(job.details for job in problem.jobs)


@pytest.mark.parametrize(
    "headers",
    [
        ("Carers required", "Depends on", "Same engineer as", "Collection quantity"),
        ("Anzahl Monteure", "Vorgänger", "Gleicher Monteur wie", "Abholung"),
        ("Aantal medewerkers", "Na", "Zelfde monteur als", "Ophalen"),
        ("Nombre de techniciens", "Après", "Même technicien que", "Enlèvement"),
        ("Nº de técnicos", "Después de", "Mismo técnico que", "Recogida"),
    ],
)
def test_the_columns_in_each_language(tmp_path, headers):
    cells = ([2, "", ""], ["", "", "J2"], ["", "J1", ""], ["", 3, ""])
    ours = dict(zip(("workers_needed", "after", "same_worker_as", "pickup"), cells, strict=True))
    expected = problem_of(tmp_path, **ours)
    assert heard(problem_of, tmp_path, **dict(zip(headers, cells, strict=True))) == (expected, "")
    assert len(expected.links) == 3 and expected.jobs[2].pickup == 3


def test_a_double_up_is_two_workers(tmp_path):
    assert len(problem_of(tmp_path, Double_up=["Y", "N", ""]).jobs) == 4


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("after", ["lunch", "14:00", ""]),
        ("same_worker_as", ["last week", "", ""]),
        ("workers_needed", ["a few", "ask", ""]),
        ("pickup", ["08:30", "12 High Street", "yes"]),
        ("promised", ["a call back", "soon", ""]),
        ("done_by", ["Friday", "14:00", ""]),
        ("actual", ["1.5", "2", ""]),
    ],
)
def test_a_column_that_is_something_else_stays_a_detail(tmp_path, column, cells):
    problem, warnings = heard(problem_of, tmp_path, **{column: cells})
    assert [job.details.get(column.replace("_", " "), "") for job in problem.jobs] == cells
    assert not problem.links and "row 2" in warnings and "kept as a detail" in warnings


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("after", "J9", "unknown job 'J9'"),
        ("after", "J2", "links job 'J2' to itself"),
        ("after", "J1 + 2 weeks", "is not a duration"),
        ("same_worker_as", "J11", "did you mean 'J1'?"),
        ("workers_needed", "1.5", "whole number"),
        ("workers_needed", "0", "1"),
        ("pickup", "-3", "negative"),
        ("pickup", "kg:3", "mix bare numbers and names"),
    ],
)
def test_a_slip_in_our_own_column_is_a_mistake(tmp_path, column, cell, message):
    [mistake] = refused(problem_of, tmp_path, **{column: ["", cell, ""]})
    assert f"jobs.csv, row 3, column {column.replace('_', ' ')}: " in mistake and message in mistake


def test_a_visit_that_is_listed_once_for_each_worker_gets_a_warning(tmp_path):
    text = "id,lat,lon,duration,windows,Carers needed\na,52,5,30,9-10,2\nb,52,5,30,9-10,2\n"
    assert "row 2 has the same place and time" in heard(read_tables, tmp_path, jobs=text)[1]


def test_named_pickups(tmp_path):
    workers = "id,lat,lon,capacity\nvan-1,52,5,kg:50; bins:4\n"
    text = "id,lat,lon,duration,pickup_kg,Pickup (bins)\na,52,5,30,20,1\n"
    assert read_tables(tmp_path, jobs=text, workers=workers).jobs[0].pickup == {"kg": 20, "bins": 1}


@pytest.mark.parametrize(
    ("cell", "gap"),
    [
        ("", (0, None)),
        ("30", (30, None)),
        ("0-30", (0, 30)),
        ("1-2 h", (60, 120)),
        ("30 to 2h", (30, 120)),
        ("24h-", (1440, None)),
        ("2 days+", (2880, None)),
        ("at least 1:30", (90, None)),
        ("within 45 min", (0, 45)),
        ("höchstens 2 Std", (0, 120)),
        ("exactly 0", (0, 0)),
        ("[1440, null]", (1440, None)),
        ("free", False),
        ("FALSE", False),
    ],
)
def test_gaps(tmp_path, cell, gap):
    [link] = problem_of(tmp_path, as_csv(["first", "second", "gap"], ["J1", "J2", cell])).links
    assert link.gap == gap


@pytest.mark.parametrize(
    "text",
    [
        "first,second,gap,from,worker,needs,load\nJ1,j2,60-120,start,same,both,2\n",
        "Predecessor,Successor,Min gap (h),Max gap (h),From,Same worker,Qty,Note\nJ1,J2,1,2,Start,yes,2,x\n",
        "Vorgänger;Nachfolger;Abstand;Ab;Monteur;Menge\nJ1;J2;1 bis 2 Std;Beginn;derselbe;2\n",
        "Eerste;Tweede;Tussentijd;Vanaf;Monteur;Lading\nJ1;J2;60-120;begin;zelfde;2\n",
        "Premier;Deuxième;Délai;Depuis;Technicien;Charge\nJ1;J2;1h à 2h;début;même;2\n",
        "Primero;Segundo;Intervalo;Desde;Técnico;Carga\nJ1;J2;60-120;inicio;mismo;2\n",
    ],
)
def test_a_table_of_links_in_each_language(tmp_path, text):
    problem, warnings = heard(problem_of, tmp_path, text)
    assert problem.links == (
        Link(first="J1", second="J2", gap=(60, 120), from_="start", worker="same", load=2),
    )
    assert not warnings


def test_rows_of_units_and_totals_are_no_links(tmp_path):
    problem, _ = heard(problem_of, tmp_path, "first,second,gap,load\n,,h,kg\nJ1,J2,1-2,3\nTotal,,,3\n")
    assert problem.links == (Link(first="J1", second="J2", gap=(60, 120), load=3),)


def test_a_pickup_and_its_delivery_share_a_route(tmp_path):
    assert problem_of(tmp_path, "Pickup,Delivery\nJ1,J2\n").links == (Link(first="J1", second="J2", load=0),)


def test_the_header_alone_tells_a_table_of_links(tmp_path):
    problem = read_tables(tmp_path, jobs=jobs(), pairs="first,second,needs\nJ1,J2,none\n")
    assert problem.links == (Link(first="J1", second="J2", needs="none"),)


def test_a_file_of_columns_can_name_the_links(tmp_path):
    columns = [("zwiazki", "", "links"), ("links", "Od", "first"), ("links", "Do", "second")]
    problem = read_tables(tmp_path, {"columns": columns}, jobs=jobs(), zwiazki="Od,Do\nJ1,J2\n")
    assert problem.links == (Link(first="J1", second="J2"),)


def test_a_sheet_of_web_links_is_passed_over(tmp_path):
    problem, warnings = heard(problem_of, tmp_path, "Page,URL\nRota,https://example.org\n")
    assert not problem.links and "needs the columns first and second" in warnings


def test_each_mistake_in_the_links_names_its_row_and_column(tmp_path):
    rows = ["J1,J9,,,,,", "J1,J1,,,,,", ",J2,,,,,", "J1,J2,30-10,,,,", "J1,J2,soon,,,,", "J1,J2,,middle,,,"]
    rows += ["J1,J2,,,van-1,,", "J1,J2,,,,first,2", "J1,J2,,,,,-1"]
    mistakes = refused(problem_of, tmp_path, "\n".join(["first,second,gap,from,worker,needs,load", *rows]))
    columns = ["second", "second", "first", "gap", "gap", "from", "worker", "needs", "load"]
    places = {f"{tmp_path / 'links.csv'}, row {row}, column {name}" for row, name in enumerate(columns, 2)}
    assert sorted(mistake.split(": ")[0] for mistake in mistakes) == sorted(places)


def test_frames_take_links_as_a_frame_or_a_list():
    frames = (
        pd.DataFrame({"id": [1, 2], "x": [1, 2], "y": [0, 0], "duration": 30, "after": [None, 1.0]}),
        pd.DataFrame({"id": ["van"], "x": [0], "y": [0]}),
    )
    link = Link(first="2", second="1", gap=False, from_="start", needs="none")
    frame = pd.DataFrame({"first": [2], "second": [1], "gap": [False], "from": ["start"], "needs": ["none"]})
    for links in (frame, [link], [link.to_dict()]):
        problem = fp.Problem.from_frames(*frames, links=links)
        assert problem.links == (Link(first="1", second="2", needs="first"), link)


@pytest.mark.parametrize("minute", [500, 500.125, 2000])
def test_links_and_facts_survive_a_workbook(tmp_path, minute):
    problem = problem_of(tmp_path, workers_needed=[2, "", ""], pickup=["", 3, ""])
    one, two, three, four = problem.jobs
    problem = problem.replace(
        start_date="2027-03-01",
        jobs=[
            one.replace(
                actual={"worker": "van-1", "start": 0, "end": minute}, details={"Status": "cancelled"}
            ),
            two.replace(actual={"worker": "van-2", "start": minute}, promised={"worker": "van-2"}),
            three.replace(promised={"window": [minute, None]}, details={"after": "J1", "done by": "van-1"}),
            four.replace(promised={"worker": "van-1", "window": [minute, minute]}),
        ],
        links=[
            *problem.links,
            Link(first="J2", second="J3", load=0),
            Link(first="J3", second="J1", gap=False, needs="none", worker="same"),
            Link(first="J2", second="J1#2", gap=(0.125, minute), needs="first"),
            Link(first="J2", second="J1", gap=(minute, None), from_="start", load=1.5),
        ],
    )
    write_problem(problem, tmp_path / "all.xlsx")
    assert heard(read, tmp_path / "all.xlsx") == (problem, "")
