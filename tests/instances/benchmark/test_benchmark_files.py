"""The benchmark formats, on small files of our own."""

import math
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldmodel.errors import InputError, InputWarning
from instances.benchmark import best_known, read_benchmark, read_solution, recognise

ROWS = ["0 0 0 0 0 500 0", "1 1 2 4 10 60 5", "2 -3 4 6 20 90 7"]
SOLOMON = "\n".join(
    [
        "S1\n\nVEHICLE\nNUMBER CAPACITY\n 3 50\n\nCUSTOMER",
        "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n",
        *ROWS,
    ]
)
VRPLIB = """NAME : A-n4-k2
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 1 2
3 3 4
4 2 3
DEMAND_SECTION
1 0
2 7
3 7
4 2
DEPOT_SECTION
1
-1
EOF
"""
SITES = VRPLIB.replace("CVRP", "SDVRPTW\nVEHICLES: 3\nVEHICLES_MAX_DURATION: 90").replace(
    "EOF", "CAPACITY_SECTION\n1 9\n2 9\n3 20\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 3\n2 2 3\n3 3 4\nEOF"
)
ROADS = """NAME: towns-d2-n3-k3
TYPE: CVRPTW
DIMENSION: 3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_UNIT_OF_MEASUREMENT: sec
CAPACITY: 20
NODE_COORD_SECTION
70 50.1 4.1 NORTH END
5 50.2 4.2 MIDDLE
33 50.3 4.3 SOUTH
EDGE_WEIGHT_SECTION
0 60 120
180 0 240
300 360 0
DEMAND_SECTION
70 0 25200 68400 0
5 3 30000 36000 300
33 0 25200 68400 0
DEPOT_SECTION
70
33
-1
"""
ORIENTEERING = "4 1 2 1\n0 200\n0 0 0 0 0 0 0 0 100\n1 1 2 5 30 1 1 1 10 60\n2 3 4 7 20 1 2 1 2 20 90\n"
TASKS = """Capacity: 200
Customer: 3

CUST NO.\tXCOORD.\tYCOORD.\tDEMAND\tREADY TIME\tDUE DATE\tSERVICE TIME\tcost\td11\td12\td21\td22
1 0 0 0 0 500 0 0 0 0 0 0
2 1 2 4 10 60 5 100 1 1 1 1
3 3 4 6 20 90 7 100 0 0 1 0
"""
TECHNICIANS = "Technicians\nNumber of Technicians: 2\ndomains: 2\n\nID domain1 domain2\n1 2 0\n2 1 2\n"
SAMPLES = [[SOLOMON], [VRPLIB], [SITES], [ROADS], [ORIENTEERING], [TASKS, TECHNICIANS]]


def write(folder, *texts, encoding="utf-8"):
    paths = [folder / f"{name}.txt" for name, _ in zip("ab", texts, strict=False)]
    for path, text in zip(paths, texts, strict=True):
        path.write_bytes(text.encode(encoding))
    return paths


@pytest.fixture
def read(tmp_path):
    def read(*texts, encoding="utf-8", **options):
        paths = write(tmp_path, *texts, encoding=encoding)
        assert recognise(paths)
        return read_benchmark(paths, **options)

    return read


def test_a_solomon_file_gives_one_worker_with_a_count(read):
    problem = read(SOLOMON)
    (worker,) = problem.workers
    assert (worker.count, worker.capacity, worker.shifts, worker.start) == (3, 50, ((0, 500),), "0")
    assert [(job.id, job.load, job.windows, job.duration) for job in problem.jobs] == [
        ("1", 4, ((10, 60),), 5),
        ("2", 6, ((20, 90),), 7),
    ]


@pytest.mark.parametrize(
    ("rounding", "leg"),
    [(None, 2.2), ("nearest", 2), ("up", 3), ("truncate-2", 2.23), ("round2", 2.24), ("DIMACS", 2.2)],
)
def test_legs_are_rounded_by_convention_or_as_asked(read, rounding, leg):
    assert read(SOLOMON, rounding=rounding).travel.km[0, 1] == leg


def test_unrounded_legs_need_no_matrix(read):
    travel = read(SOLOMON, rounding="exact").travel
    assert travel.km is None and travel.minutes is None


@pytest.mark.parametrize("separator", [" ", "\t", ",", ", ", ";"])
def test_bare_rows_are_read_with_a_warning_that_options_settle(read, separator):
    text = "\n".join(row.replace(" ", separator) for row in ROWS)
    with pytest.warns(InputWarning) as caught:
        assert read(text).jobs == read(SOLOMON).jobs
    assert ["capacity" in str(warning.message) for warning in caught] == [False, True]
    with warnings.catch_warnings(action="error"):
        assert read(text, vehicles=3, capacity=50).workers == read(SOLOMON).workers


def test_moved_and_added_columns_are_found_by_their_headings(read):
    text = (
        "CUST NO.,DEMAND,NOTE,XCOORD.,YCOORD.,READY TIME,DUE DATE,SERVICE TIME\n"
        "0,0,,0,0,0,500,0\n1,4,z,1,2,10,60,5"
    )
    assert read(text, vehicles=1, capacity=math.inf).jobs == read(SOLOMON).jobs[:1]


@pytest.mark.parametrize("texts", SAMPLES)
@pytest.mark.parametrize(
    ("encoding", "ending"), [("utf-8-sig", "\r\n"), ("utf-16", " \n\n"), ("utf-32", "\r")]
)
@pytest.mark.filterwarnings("ignore::fieldmodel.errors.InputWarning")
def test_encodings_and_line_ends_change_nothing(read, texts, encoding, ending):
    assert read(*(text.replace("\n", ending) for text in texts), encoding=encoding) == read(*texts)


def test_the_fleet_in_a_name_is_a_limit_except_in_the_x_set(read):
    assert read(VRPLIB).workers[0].count == 2
    assert read(VRPLIB.replace("A-n4", "X-n4")).workers[0].count == 3
    assert read(VRPLIB, vehicles=7).workers[0].count == 7


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_ROW", "1 2 3\n4 5 6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_COL", "1 2 3 4 5 6"),
    ],
)
def test_half_matrices_are_mirrored(read, layout, values):
    text = VRPLIB.replace("EUC_2D", f"EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{values}")
    assert read(text).travel.km.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def test_a_scale_sets_the_decimals(read):
    assert read(VRPLIB.replace("EUC_2D", "FLOOR_2D\nSCALE : 100")).travel.km[0, 1] == 2.23


def test_like_vehicles_are_joined_and_keep_their_clients(read):
    problem = read(SITES)
    assert [(w.count, w.capacity, w.max_duration) for w in problem.workers] == [(2, 9, 90), (1, 20, 90)]
    assert [job.workers for job in problem.jobs] == [("vehicle-1",), None, ("vehicle-2",)]


def test_road_times_in_seconds_become_minutes_between_the_right_places(read):
    problem = read(ROADS)
    assert [(place.id, place.lat) for place in problem.places] == [("70", 50.1), ("33", 50.3), ("5", 50.2)]
    assert problem.travel.minutes.tolist() == [[0, 2, 1], [5, 0, 6], [3, 4, 0]]
    assert [(job.windows, job.duration) for job in problem.jobs] == [(((500, 600),), 5)]
    assert [(w.start, w.count, w.shifts) for w in problem.workers] == [
        ("70", 2, ((420, 1140),)),
        ("33", 1, ((420, 1140),)),
    ]


def test_orienteering_profits_are_prices_and_travel_is_free(read):
    problem = read(ORIENTEERING, vehicles=2)
    assert [(job.outsource_cost, job.windows) for job in problem.jobs] == [
        (30, ((10, 60),)),
        (20, ((20, 90),)),
    ]
    assert (problem.workers[0].count, problem.workers[0].cost_per_km) == (2, 0)
    assert problem.travel.km[0, 1] == 2.2
    assert read(ORIENTEERING.replace("2 3 4 7", "2 3.5 4 7"), vehicles=1).travel.km[0, 1] == 2.23
    with pytest.warns(InputWarning, match="number of routes"):
        assert read(ORIENTEERING).workers[0].count == 1


def test_kovacs_files_come_in_either_order(read):
    problem = read(TASKS, TECHNICIANS)
    assert read(TECHNICIANS, TASKS).jobs == problem.jobs
    assert [(job.skills, job.outsource_cost, job.load) for job in problem.jobs] == [
        ({"domain1": 2, "domain2": 2}, 208, 0),
        ({"domain2": 1}, 201, 0),
    ]
    assert [worker.skills for worker in problem.workers] == [{"domain1": 2}, {"domain1": 1, "domain2": 2}]


@pytest.mark.parametrize("second", [TECHNICIANS.replace("1 2 0", "1 1 1"), "\n1 1 1\n2 1 1\n"])
def test_only_the_first_table_of_technicians_counts(read, second):
    assert read(TASKS, TECHNICIANS + second) == read(TASKS, TECHNICIANS)


def test_the_first_jobs_and_workers_can_be_taken(read):
    problem = read(TASKS, TECHNICIANS, first_jobs=1, first_workers=1)
    assert (len(problem.jobs), len(problem.workers), len(problem.places)) == (1, 1, 2)
    assert [worker.count for worker in read(SITES, first_workers=1).workers] == [1]


@pytest.mark.parametrize(
    ("texts", "messages"),
    [
        (
            [SOLOMON.replace("4 10 60", "x 10 60").replace("20 90", "90 20")],
            ["a.txt, line 11: the demand must be a number", "a.txt, line 12: the window closes at 20"],
        ),
        ([SOLOMON.replace("2 -3", "1 -3")], ["line 12: node 1 is already on line 11"]),
        ([SOLOMON.replace(" 90 7", " 90")], ["line 12: expected 7 values"]),
        ([SOLOMON.replace("-3", "1e300")], ["a.txt, line 12, x"]),
        ([VRPLIB.replace("4 2 3\n", "")], ["line 6: NODE_COORD_SECTION has 3 rows for 4 nodes"]),
        ([VRPLIB.replace("4 2\n", "9 2\n")], ["line 15: there is no node 9"]),
        ([VRPLIB.replace("EUC_2D", "GEO")], ["line 4: EDGE_WEIGHT_TYPE GEO is not supported"]),
        ([VRPLIB.replace("CVRP", "PDPTW")], ["line 2: TYPE PDPTW means pickup and delivery"]),
        ([VRPLIB.replace("EOF", "BACKHAUL_SECTION\n1 0")], ["line 19: BACKHAUL_SECTION means backhauls"]),
        ([ROADS.replace("180 0 240", "180 0 nan")], ["line 14: a leg must be a number"]),
        ([ROADS.replace("180 0 240", "180 0")], ["has 9 values, not 8"]),
        (["2 50 1\n0 0 0 0 0 99 0 0 0\n1 1 1 5 0 99 1 0 2\n"], ["line 3: the delivery of task 1 is task 2"]),
        ([ORIENTEERING.replace("0 200\n", "0 200\n0 200\n")], ["periodic"]),
        ([ORIENTEERING.replace("4 1 2", "4 1 3")], ["line 1: 3 customers are announced, but 2 follow"]),
        ([TASKS], ["needs exactly one technician file"]),
        ([TASKS, TECHNICIANS.replace("2 1 2\n", "")], ["b.txt, line 2: 2 rows are announced, but 1 follow"]),
        ([TASKS.replace("100 0 0 1", "100 0 0 3"), TECHNICIANS], ["line 7: d21 asks for 3 technicians"]),
        ([SOLOMON, VRPLIB], ["give one at a time"]),
        (["Route #1: 1 2\nCost 9"], ["a solution, not a problem"]),
    ],
)
def test_mistakes_and_other_problems_are_named(read, texts, messages):
    with pytest.raises(InputError) as caught:
        read(*texts)
    assert all(message in str(caught.value) for message in messages), caught.value


@pytest.mark.parametrize(
    "options",
    [{"rounding": "sideways"}, {"first_jobs": 4}, {"first_workers": 0}, {"capacity": -1}, {"vehicles": 5}],
)
def test_options_that_cannot_apply_are_refused(read, options):
    with pytest.raises(InputError, match=next(iter(options))[:-1]):
        read(SITES, **options)


@pytest.mark.parametrize(
    "text",
    [
        "id,lat,lon\nj1,50,4\n",
        "name,type\na,b\n",
        "Customer,X coord,Y coord\na,1,2\n",
        "Route 1: Monday\nid,x,y\n",
        "0,5,6\n5,0,7\n6,7,0\n",
        "",
    ],
)
def test_ordinary_tables_are_left_to_other_readers(tmp_path, text):
    assert not recognise(write(tmp_path, text))


@pytest.mark.parametrize("stated", ["Cost 18", "Cost: 18000"])
def test_a_solution_is_read_in_the_problems_ids_and_units(tmp_path, stated):
    (path,) = write(tmp_path, VRPLIB)
    assert best_known(path) is None
    path.with_suffix(".sol").write_text(f"Route #1: 1 3\nRoute #2: 2\n{stated}\n")
    solution = read_solution(path.with_suffix(".sol"), read_benchmark(path))
    assert solution.routes == [("vehicle", ["2", "4"]), ("vehicle", ["3"])]
    assert best_known(path) == 18


WORDS = [
    "",
    "0",
    "-1",
    "1",
    "2",
    "0.5",
    "1e308",
    "1e999",
    "9" * 30,
    "nan",
    "x",
    "²",
    ":",
    ",",
    ";",
    "\n",
    "EOF",
]


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(SAMPLES), st.randoms(use_true_random=False))
@pytest.mark.filterwarnings("error", "ignore::fieldmodel.errors.InputWarning")
def test_a_damaged_file_gives_a_problem_or_our_own_error(tmp_path_factory, texts, rng):
    files = [[line.split() for line in text.split("\n")] for text in texts]
    for _ in range(rng.randint(1, 3)):
        lines = rng.choice(files)
        row = rng.randrange(len(lines))
        if lines[row] and rng.random() < 0.75:
            lines[row][rng.randrange(len(lines[row]))] = rng.choice(WORDS)
        else:
            lines[row : row + rng.choice([0, 1, 99])] = [list(rng.choice(lines))]
    paths = write(tmp_path_factory.getbasetemp(), *("\n".join(map(" ".join, lines)) for lines in files))
    try:
        problem = read_benchmark(paths)
    except InputError as error:
        assert ".txt" in str(error)
    else:
        assert {job.place for job in problem.jobs} < {place.id for place in problem.places}
