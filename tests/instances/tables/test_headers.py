"""Headers as software exports them, in five languages."""

import pytest

from instances.read import read_described
from instances.tables import vocabulary
from instances.tables.columns.fields import KEYS, TERMS, kind_of
from tests.support.tables import as_csv, clock, heard, one_row, point, read_tables, refused

NINE_TO_ELEVEN = ((540, 660),)
JOB_HEADERS = [
    (
        "duration",
        45,
        "45",
        "Est. minutes; Duration__c; Job.Duration; serviceTimeMinutes; Dur (mins); Service [min]",
    ),
    (
        "duration",
        45,
        "45",
        "Estimated Duration; msdyn_totalestimatedduration; Time at stop (min); Mins; Length",
    ),
    (
        "duration",
        45,
        "45",
        "Dauer in Min.; Plandauer; Durée prévue; Duree (mn); Duur (minuten); Duración estimada",
    ),
    (
        "duration",
        45,
        "45",
        "Time; Duration (est.); Duration (approx, mins); Temps d'intervention; DURATION_MIN",
    ),
    (
        "duration",
        45,
        "0.75",
        "Est. hours; Duration {h}; Hours on site; Dauer (Std.); Planstunden; Durée en heures",
    ),
    (
        "duration",
        45,
        "2700",
        "Service (s); service_s; durationSeconds; Duration [sec]; Dauer <Sek>; Duration, s",
    ),
    ("duration", 90, "1:30", "SVC_TIME; Time; Est. time; Visit time; Duration (hh:mm)"),
    (
        "windows",
        ((540, 540),),
        "09:00",
        "Appointment time; Appt. Time; Time; Visit time; Termin; Uhrzeit; Heure RDV",
    ),
    (
        "windows",
        ((540, 540),),
        "09:00",
        "Afspraaktijd; Hora de la cita; Scheduled Start; Booked time; Call time",
    ),
    (
        "windows",
        NINE_TO_ELEVEN,
        "9-11",
        "Arrival Window; Zeitfenster; Créneau horaire; Tijdvak; Franja horaria; Time",
    ),
    (
        "skills",
        {"gas": 1},
        "Gas",
        "Req. Skills; Skill(s); Benötigte Qualifikation; Faehigkeiten; Competences requises",
    ),
    ("skills", {"gas": 1}, "Gas", "Vaardigheden; Habilidades; Required_Skills__c; Trade; Especialidad"),
    ("skills", {"gas": 1}, "yes", "Skill: Gas; skill_gas"),
]
WORKER_HEADERS = [
    (
        "shifts",
        ((480, 1020),),
        "8-17",
        "Shift Time; Hours; Arbeitszeit; Horaires de travail; Werktijden; Horario",
    ),
    (
        "cost_per_hour",
        38,
        "38",
        "Rate (£/h); Pay rate; €/Std; Stundenlohn; Taux horaire; Uurtarief; Coste por hora",
    ),
    ("cost_per_km", 2, "2", "Cost/km; Kosten pro km; Coût au km; Kilometervergoeding; Coste por km"),
    ("max_duration", 480, "8", "Max hours per day; Hours per day; Max. Arbeitszeit (h); Durée max (h)"),
    ("fixed_cost", 90, "90", "Day rate; Rate (per day); Fixkosten; Coût fixe"),
]


@pytest.mark.parametrize(
    ("table", "key", "expected", "cell", "header"),
    [
        (table, key, expected, cell, header)
        for table, cases in (("jobs", JOB_HEADERS), ("workers", WORKER_HEADERS))
        for key, expected, cell, headers in cases
        for header in headers.split("; ")
    ],
)
def test_each_header_fills_its_key(tmp_path, table, key, expected, cell, header):
    problem, _ = heard(read_tables, tmp_path, **{table: one_row({header: cell})})
    part = getattr(problem, table)[0]
    assert (getattr(part, key), part.details) == (expected, {})


@pytest.mark.parametrize(
    "columns",
    [
        {"Job.Lat": "51.5", "Job.Lng": "-0.12"},
        {"Longitude": "-0.12", "Latitude": "51.5"},
        {"Location__Latitude__s": "51.5", "Location__Longitude__s": "-0.12"},
        {"address1_latitude": "51.5", "address1_longitude": "-0.12"},
        {"Latitude (Service Account)": "51.5", "Longitude (Service Account)": "-0.12"},
        {"Location (lat)": "51.5", "Location (lng)": "-0.12"},
        {"acmeLat": "51.5", "acmeLon": "-0.12"},
        {"Breite": "51°30'N", "Laengengrad": "-0,12"},
        {"Lengtegraad": "-0,12", "Breedtegraad": "51,5"},
        {"Latitud": "51.5", "Longitud": "-0.12"},
        {"lonlat": "-0.12,51.5"},
        {"GPS [long/lat]": "-0.12 51.5"},
        {"Coordinates (x, y)": "-0.12, 51.5"},
        {"Longitude, Latitude": "[-0.12, 51.5]"},
        {"Koordinaten (Länge, Breite)": "-0,12; 51,5"},
        {"Site position (Lat/Lon)": "51.5, -0.12"},
        {"geometry": "POINT (-0.12 51.5)"},
        {"Location": "SRID=4326;POINT(-0.12 51.5)"},
        {"Location": "(51.5, -0.12)"},
        {"geom": '{"type": "Point", "coordinates": [-0.12, 51.5]}'},
        {"GPS": "0.12 W 51.5 N"},
    ],
    ids=str,
)
def test_coordinates_are_read_in_the_order_of_their_header(tmp_path, columns):
    problem = read_tables(tmp_path, jobs=as_csv(["id", "duration", *columns], ["a", 45, *columns.values()]))
    assert point(problem, problem.jobs[0].place) == (51.5, -0.12)


@pytest.mark.parametrize(
    "columns",
    [
        {"Window start (s)": 32400, "Window end [s]": 39600},
        {"tw_start_sec": 32400, "tw_end_sec": 39600},
        {"Time window (seconds)": "32400-39600"},
        {"From (h)": 9, "To (h)": "11"},
        {"ArrivalWindowStartTime": "09:00", "ArrivalWindowEndTime": "11:00"},
        {"Zeitfenster von": "9 Uhr", "Zeitfenster bis": "11.00 Uhr"},
        {"Début du créneau": "9h", "Fin du créneau": "11h00"},
        {"Earliest Arr.": "9:00", "Latest Arr.": "11:00"},
        {"Win Start": "9:00", "Win End": "11:00"},
        {"Vanaf": "9u", "Tot": "11:00 uur"},
        {"Desde": "9:00 a. m.", "Hasta": "11:00 h"},
        {"Time (from)": "090000", "Time (to)": "110000"},
    ],
    ids=str,
)
def test_a_window_may_take_two_columns_and_any_unit(tmp_path, columns):
    assert read_tables(tmp_path, jobs=one_row(columns | {"duration": 5})).jobs[0].windows == NINE_TO_ELEVEN


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        *[
            (text, "08:00-12:00")
            for text in ("von 8 bis 12 Uhr", "de 8h à 12h", "van 8 tot 12 uur", "de 8:00 a 12:00")
        ],
        *[
            (text, "08:00-12:00")
            for text in ("zwischen 8 und 12", "entre 8h et midi", "AM (8-12)", "8 a - 12 p")
        ],
        *[
            (text, "00:00-12:00")
            for text in ("AM", "Morning", "vormittags", "matin", "Ochtend", "mañana", "bis 12 Uhr")
        ],
        *[
            (text, "12:00-")
            for text in ("PM", "Nachmittag", "après-midi", "namiddag", "tarde", "à partir de 12h")
        ],
        *[(text, "") for text in ("All day", "ganztägig", "journée", "hele dag", "todo el día")],
        ("11-1", "11:00-13:00"),
        ("1. März 2027 9-11", "09:00-11:00"),
        ("lundi 1er mars 2027 à 9h", "09:00-09:00"),
        ("1 de marzo de 2027 9-11", "09:00-11:00"),
        ("Mon 01/03/2027 PM", "12:00-24:00"),
    ],
)
def test_words_in_cells_are_read_in_five_languages(tmp_path, typed, expected):
    assert (
        clock(read_tables(tmp_path, jobs=one_row({"Slot": typed, "duration": 5})).jobs[0].windows) == expected
    )


@pytest.mark.parametrize(
    "header",
    [
        "Actual duration",
        "Travel time",
        "Duration (actual)",
        "Order date",
        "Billing.Latitude",
        "Load date",
        "Phone number",
    ],
)
def test_a_header_that_only_contains_a_keys_name_is_a_detail(tmp_path, header):
    cell = "2027-03-01" if "date" in header else "12.345"
    job = read_tables(tmp_path, jobs=one_row({header: cell, "duration": 5})).jobs[0]
    assert job.to_dict() == {"id": "a", "place": "a", "duration": 5, "details": {header: cell}}


def services(*given):
    return as_csv(["id", "lat", "lon", "Service"], *([n, 52, 5, cell] for n, cell in enumerate(given)))


def test_text_is_no_duration_but_one_bad_cell_among_durations_is_a_mistake(tmp_path):
    problem, warned = heard(read_tables, tmp_path, jobs=services("Personal care", "Lunch call", "30"))
    assert [job.details["Service"] for job in problem.jobs] == ["Personal care", "Lunch call", "30"]
    assert "'Service' (it does not hold durations)" in warned
    (message,) = refused(read_tables, tmp_path, jobs=services("30", "tbc"))
    assert "row 3, column Service: 'tbc' is not a duration" in message


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ({"Frequency": "Weekly"}, "'Frequency' (no such rule is applied)"),
        ({"Overtime": "2h"}, "'Overtime' (no such rule is applied)"),
        ({"Assigned to": "van-1"}, "the plan may choose other workers"),
        ({"Service time": 10}, "'Service time' ('duration' is used in its place)"),
        ({"Okno": "08:00-10:00"}, "table,header,key\njobs,Okno,windows"),
        ({"Status": "Rejected"}, "row 2, column Status: jobs that are 'Rejected' are planned"),
        ({"Earliest": 32400}, "if it counts seconds, add (s)"),
        ({"Earliest": "2027-03-01T09:00:00.000+0000"}, "its times are in UTC"),
        ({"Window": "2-4"}, "is read as in the night"),
    ],
)
def test_a_column_that_may_have_been_meant_to_count_is_warned_of(tmp_path, columns, warning):
    assert warning in heard(read_tables, tmp_path, jobs=one_row({"duration": 5} | columns))[1]


def test_plain_details_get_no_warning(tmp_path):
    plain = (
        "Customer; Phone; Notes; Kunde; Email; Door code; Site contact; Job type; Invoice no; Floor; Colour"
    )
    jobs = one_row(
        {"duration": 5, "Created on": "2027-01-01 09:12"} | dict.fromkeys(plain.split("; "), "abc")
    )
    assert heard(read_tables, tmp_path, jobs=jobs)[1] == ""


def test_degrees_under_x_and_y_are_warned_of(tmp_path):
    tables = {"jobs": "id,X,Y,duration\na,-0.127,51.507,5", "workers": "id,X,Y\nw,0.001,51.545"}
    assert "jobs,X,lon\njobs,Y,lat" in heard(read_tables, tmp_path, **tables)[1]


def test_the_layout_says_what_each_column_became(tmp_path):
    read_tables(tmp_path, jobs='WO #,Lng/Lat,Service (s),Phone\n1,"5.1, 52.1",600,07')
    jobs, workers = read_described(tmp_path)[1]
    assert (jobs.kind, jobs.where, workers.kind) == ("jobs", str(tmp_path / "jobs.csv"), "workers")
    became = [became for _, became in jobs.columns]
    assert became == ["id", "coordinates (lon, lat)", "duration (s)", "details"]


@pytest.mark.parametrize("kind", ["jobs", "workers", "places", "periods", "anywhere"])
def test_the_vocabulary_lists_only_fields_that_can_be_read(kind):
    assert [term for term in vocabulary.terms(kind) if not kind_of(TERMS.get(term, (term,))[0])] == []
    assert all(map(kind_of, KEYS.get(kind, ())))
