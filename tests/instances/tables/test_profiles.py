"""Ways to travel: by a table of profiles, by matrices named after them, or by the workers' own speeds."""

import pandas as pd

import fieldplan as fp
from tests.support.tables import heard, read_tables, refused

PLACES = {"places": "id,x,y\na,0,0\nb,3,4", "jobs": "id,place,duration\nj,b,30"}


def fleet(header, *cells):
    return f"id,start,{header}\n" + "\n".join(f"w{n},a,{cell}" for n, cell in enumerate(cells))


def matrix(leg, corner=""):
    return f"{corner},b,a\nb,0,{leg + 1}\na,{leg},0"


def ways(problem):
    """Each worker's profile, with its speed and its minutes from a to b."""
    own = [(worker.profile, problem.profile_of(worker)) for worker in problem.workers]
    return [(name, way.speed_kmh, None if way.minutes is None else way.minutes[0][1]) for name, way in own]


def test_a_table_of_profiles_gives_the_speeds(tmp_path):
    tables = {"Vehicle types": "Type,Speed (mph)\nBike,10\nLorry,50 km/h"}
    workers = fleet("Vehicle type", "bike", "Lorry", "van", "")
    problem, warned = heard(read_tables, tmp_path, workers=workers, **PLACES, **tables)
    assert ways(problem) == [("Bike", 16.09344, None), ("Lorry", 50, None), *[(None, None, None)] * 2]
    assert "row 4, column Vehicle type: unknown travel profile 'van'" in warned
    assert [worker.details for worker in problem.workers] == [{}, {}, {"Vehicle type": "van"}, {}]


def test_a_matrix_is_named_after_its_profile_or_says_so_in_its_corner(tmp_path):
    tables = {
        "minutes": matrix(5),
        "travel times cargo bike": matrix(20),
        "minutes 2": matrix(60, "profile: foot"),
    }
    problem = read_tables(
        tmp_path, workers=fleet("Travel mode", "", "Cargo bike", "foot"), **PLACES, **tables
    )
    assert ways(problem) == [(None, None, 5), ("Cargo bike", None, 20), ("foot", None, 60)]


def test_a_lone_matrix_holds_for_all_unless_its_profile_is_defined(tmp_path):
    tables = PLACES | {"minutes car": matrix(5)}
    problem, warned = heard(read_tables, tmp_path, workers=fleet("Vehicle type", "car", "van"), **tables)
    assert ways(problem) == [(None, None, 5)] * 2 and "holds for all workers" in warned
    problem = read_tables(tmp_path, workers=fleet("profile", "car", ""), **tables)
    assert ways(problem) == [("car", None, 5), (None, None, None)]


def test_a_second_matrix_for_no_profile_is_a_mistake(tmp_path):
    (message,) = refused(
        read_tables, tmp_path, workers=fleet("count", 1), minutes=matrix(5), times=matrix(6), **PLACES
    )
    assert "times.csv: is a second table of minutes" in message


def test_a_workers_own_speed_makes_a_profile(tmp_path):
    workers = fleet("Vehicle type,Speed", "bike,15", "bike,", "van,50", "van,60", ",")
    problem, warned = heard(read_tables, tmp_path, workers=workers, **PLACES)
    assert [way[:2] for way in ways(problem)] == [
        *[("bike", 15)] * 2,
        ("50 km/h", 50),
        ("60 km/h", 60),
        (None, None),
    ]
    assert warned == ""
    problem, warned = heard(read_tables, tmp_path, workers=workers, minutes=matrix(5), **PLACES)
    assert ways(problem) == [(None, None, 5)] * 5 and "the travel matrix holds for all" in warned


def test_mistakes_in_profiles_name_their_cells(tmp_path):
    profiles = "profile,speed_kmh\nbike,fast\nbike,15\ncar,0"
    messages = refused(read_tables, tmp_path, workers=fleet("profile", "bikes"), profiles=profiles, **PLACES)
    assert [message.removeprefix(f"{tmp_path}/").split(": ")[0] for message in messages] == [
        "profiles.csv, row 2, column speed_kmh",
        "profiles.csv, row 3, column profile",
        "profiles.csv, row 4, column speed_kmh",
        "workers.csv, row 2, column profile",
    ]


def test_a_sheet_of_vehicle_types_may_still_be_the_workers(tmp_path):
    tables = {"vehicle types": "id,start,count,Speed\nvan,a,3,50", "workers": None}
    (van,) = read_tables(tmp_path, **PLACES, **tables).workers
    assert (van.id, van.count) == ("van", 3)


def test_frames_take_labelled_matrices_in_profiles_and_the_settings_of_the_plan():
    def frame(leg):
        return pd.DataFrame([[0, leg + 1], [leg, 0]], index=["b", "a"], columns=["b", "a"])

    problem = fp.Problem.from_frames(
        pd.DataFrame({"id": ["j"], "place": ["b"], "duration": [30], "due": [600], "priority": [7]}),
        pd.DataFrame(
            {"id": ["v", "w"], "start": ["a", "a"], "profile": [None, "bike"], "absences": [[(60, 90)], None]}
        ),
        pd.DataFrame({"id": ["a", "b"]}),
        travel={"minutes": frame(5), "profiles": {"bike": {"minutes": frame(20)}}},
        worst_late_cost_per_hour=30,
        balance=fp.Balance(by="jobs", cost=5),
    )
    assert ways(problem) == [(None, None, 5), ("bike", None, 20)]
    assert (problem.jobs[0].due, problem.jobs[0].priority, problem.workers[0].absences) == (
        600,
        7,
        ((60, 90),),
    )
    assert (problem.worst_late_cost_per_hour, problem.balance.cost) == (30, 5)
