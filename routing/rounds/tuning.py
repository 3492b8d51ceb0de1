"""The constants of the search in rounds. They were chosen on Kovacs cases and site-dependent files."""

from fieldmodel.subproblems import PartSize

MOST_SAVINGS_TYPES = 8
"""Savings are worked out for each start, end and tariff, which takes too long where there are many."""
WAIT_SURCHARGE, OFFSET_SURCHARGE = 0.3, 0.02
"""In savings, the minutes of driving charged for each minute of a wait that cannot be avoided between two
jobs, and for each by which the middles of their windows do not fit."""

FEW_JOBS = 30
"""Up to this many jobs, every round takes the whole problem, and descends after each ruin and recreate."""
MEDIUM_JOBS = 150
"""Up to this many, some rounds take all the routes, and scarce workers are met with lowered penalties."""
ALL_ROUTES_SHARE = 0.2
STRETCH_SHARE = 0.5
"""Of the other rounds, those that take stretches of routes. The rest take a few routes whole."""
ROUTES = PartSize(jobs=50, routes=3, left_out=15, idle=1)
STRETCHES = PartSize(jobs=40, routes=10, left_out=15, idle=0)
MEDIUM_ROUTES = PartSize(jobs=30, routes=3, left_out=15, idle=4)
"""In a problem of medium size, the choice of worker counts for more."""
PART_ITERATIONS, ALL_ROUTES_ITERATIONS = 60, 200
ROUND_SHARE = 0.025
ROUND_SECONDS, ROUND_SECONDS_PER_PAIR = 0.1, 5e-6
"""A round takes at most this share of the run, unless that would hardly pay for building its model."""
DESCENT_SHARE, DESCENT_ITERATIONS = 0.15, 20
"""Under the firms' rules, the rounds that descend, and their length. Insertion alone weighs no soft bound."""
FEW_SHARED_HOURS, SHARED_HOURS = 0.3, 0.8
"""The share of the rounds in which each route has its own part of a worker's total hours: where rounds take
the whole problem, and where they take parts."""

TEMPERATURES, SCARCE_TEMPERATURES = (2.0, 0.35), (3.0, 0.8)
"""The first and the final one, in costs of a leg."""
LARGE_JOBS, VAST_TEMPERATURES = 500, (0.6, 0.1)
"""With more jobs, each gets too few iterations to recover from the heat."""
SCARCE_PRICE = 4.0
"""In costs of a leg. Workers count as scarce while a job is outsourced at more than this."""
MOST_RISE = 6.0
"""In temperatures. A round that ends higher has been misled by its model, and is thrown away."""
NEAR_RISE = 20.0
"""In temperatures. The routes of a solution that lies higher than this are not worth keeping."""

MOST_RECOMBINED = 400
"""Jobs. With more, the rounds make better use of the time."""
RECOMBINING_INTERVAL, RECOMBINING_SHARE, LAST_RECOMBINING_SHARE = 0.06, 0.015, 0.04
"""Shares of the run: between two recombinations, for each, and for the last."""
RECOMBINING_ITERATIONS = 300
"""The fewest between two recombinations."""
FINAL_PHASE = 0.88
"""From this share of the run on, the search goes on from the best plan, and at the true prices."""
MOST_DROPPED, MOST_DROPPED_SCARCE = 1, 3
"""A route is also offered to a worker who may do all but this many of its jobs."""

MUST_GROWTH, MOST_FAILURES = 1.3, 35
"""A must-serve job's penalty grows by this factor with each round that leaves it out, for so many rounds."""
FIRST_SHARE, MOST_SHARE = 0.5, 3.0
"""Where workers are scarce: the share of its price at which a job's penalty starts, and the largest."""
SHARE_RISE, SHARE_FADING = 0.1, 0.01
"""What a round that leaves the job out adds to that share, and the part of it that any other takes off."""

JOBS_PER_PROCESS = 120
"""A smaller plan has no room for another part, so further processes anneal plans of their own."""
MOST_PROCESSES = 16
START_SECONDS = 1.5
"""Other processes are started only for a run that has at least this long to go."""

LINKS_SHARE = 0.15
"""Of the time, for inserting linked jobs into a first plan."""
FEW_LINKED, FEW_LINKED_ITERATIONS = 8, 30
"""With links, every round descends only up to this many jobs. Those are short, so that they vary."""
LINKED_ROUND_FACTOR = 2
"""With links a round takes longer to set up, and so lasts longer."""
LINKED_ALL_ROUTES_SHARE = 0.2
"""With gaps between jobs, since a job whose partner is outside the part can hardly change its time."""
RESTING_PER_FAILURE, MOST_RESTING = 0.1, 0.75
"""The chance that a group which is left out sits out a round: for each failure, and at most."""
OUTSOURCING_SHARE = 0.15
"""The rounds that try outsourcing one group."""
DEADLINE_SHARE, LATER_BY = 0.9, (0.1, 0.3, 1.0)
"""The rounds in which priced lateness has limits, and what those allow on average, in costs of a leg."""
