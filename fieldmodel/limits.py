"""The largest input that fieldplan takes. docs/limits.md lists the same figures."""

MOST_JOBS = 50_000
MOST_LINKS = 200_000
MOST_WORKERS = 10_000
MOST_PLACES = 100_000
MOST_MATRIX_PLACES = 5_000
MOST_ROUTES = 200_000
"""Shifts times count, over all workers. A count above the number of jobs counts as that number."""
MOST_PAIRS = 500_000_000
"""Jobs times shifts: engines keep a byte for each, to say who may do what."""
MOST_ENTRIES = 1_000
"""Periods, or one job's or worker's windows, shifts, breaks, absences, skills, loads or details."""
MOST_LOAD_NAMES = 100
MOST_PROFILES = 100
MOST_CHARACTERS = 1_000
"""In an id or a name."""
MOST_DETAIL_CHARACTERS = 200_000

MOST_MINUTES = 1e10
MOST_KM = 1e10
MOST_AMOUNT = 1e12
"""Prices, loads, capacities, seats and skill levels."""
MOST_FACTOR = 1e6
"""Efficiency, difficulty and speed. Efficiency and speed are at least its inverse."""
MOST_COUNT = 1_000_000_000
MOST_CREW = 1_000_000
MOST_PRIORITY = 1_000_000

MOST_FILE_BYTES = 200_000_000
MOST_UNPACKED_BYTES = 200_000_000
MOST_CELLS = 10_000_000
"""In one CSV file or workbook."""
MOST_ROWS = 200_000
MOST_LINES = 2_000_000
"""Of a CSV file. Unlike rows, these may be blank."""
MOST_REPEATS = 2_000_000
"""Windows, shifts and breaks that a table's daily ones may turn into."""
MOST_JSON_VALUES = 26_000_000
MOST_JSON_PARTS = 6_000_000
"""Lists, objects and strings, each of which takes more memory than a number."""
MOST_NESTING = 32
MOST_MISTAKES = 1_000
"""Checking a list stops after this many."""
