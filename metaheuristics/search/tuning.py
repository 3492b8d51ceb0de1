"""Every tuning constant of the `search` engine. docs/search.md describes the method that they belong to.

Temperatures and penalties are given in "legs", the mean cost of driving from one job to the next, so that
they do not depend on the currency. A rate is a probability.
"""

# The run
BASE_ITERATIONS, ITERATIONS_PER_JOB = 10_000, 3000  # A run with no limit makes this many, plus so many a job.
BASE_CAP, CAP_PER_JOB = 1_000_000, 50  # Those iterations are capped at this many, plus so many a job.
GRACE_SECONDS = 0.2  # The first plan may be finished this long after the time limit.
BUILD_BATCH = 100  # The first plan inserts this many jobs between two looks at the clock.
TRIAL_ITERATIONS_PER_JOB = 3  # A short descent of this length measures the problem's costs and speed.
TRIAL_BUDGET_DIVISOR, TRIAL_TIME_DIVISOR = 10, 4  # It takes at most one in so many iterations and seconds.
TRIAL_TEMPERATURE = 0.5  # It starts at this many legs.
ASSUMED_RATE = 1e5  # A chain is taken to make this many iterations a second, until that is measured.
CYCLE_FACTOR = 12  # Beyond this times jobs² iterations, a new cycle gains more than a longer one.
SHORTEST_CYCLE = 2000  # The ideal cycle has at least this many iterations.
FRESH_SHARE = 0.6  # Where a small plan outsources, cycles start from nothing for this share of the run,
FEWEST_CYCLES_LEFT = 3  # as long as it has this many left.
HINTED_SHARE = 0.6  # Cycles start from routes found elsewhere for this share of what is left of a run.
HINTED_CYCLES, HINTED_WARMTH = 2, (1, 0.15, 1)  # They are so many times shorter, and this warm in turn.
SLICE = 200  # At most this many iterations pass between two looks at the clock.
SLICE_EFFORT = 10_000  # A slice is shortened so that iterations × jobs per route × periods is about this.
REPORT_SECONDS = 0.01  # A chain reports its progress at most this often.

# The population
BRED_JOBS = (40, 400)  # Plans are bred on problems of this size,
BREEDING_PER_JOB = 2500  # where each chain has at least so many iterations for each job.
BRED_FROM = 0.4  # After this share of a run, cycles start from crossings of the plans that others ended with.
PARENTS, PARENT_PER_JOB = 8, 400  # Before it come so many cycles, but of at least this many iterations a job.
CHILD_DIVISOR, SHORTEST_CHILD = 7, 11_000  # A crossing's cycle is so many times shorter, down to this.
CHILD_WARMTH = 0.22  # It starts at this share of the usual temperature.
POPULATION, LEAST_DIFFERENCE = 7, 0.1  # So many plans are kept, which differ in this share of their legs.

# Threads
MOST_CHAINS = 16  # No more threads than this are used.
SMALL = 200  # Up to this many jobs, each thread has a plan of its own.
ROUTES_PER_ZONE = 5  # A larger plan is cut into zones of at least this many routes on average.
ROUND_SECONDS_PER_JOB = 3e-5  # Zones last this long, which is far longer than it takes to draw them.
ROUND_ITERATIONS_PER_JOB = 10  # In a run that is counted in iterations, they last this long instead.

# Temperatures
COOLING_RATIO = 30  # The main part of a cycle lowers the temperature by this factor.
PRIZES_COOLING_RATIO = 10  # Where driving is free, little happens below the smallest prize.
QUENCH_FROM = 0.88  # After this share of a cycle, the temperature falls quickly to the final one.
FINAL_DIVISOR = 100  # The final temperature is a leg divided by this.
POLISH_DIVISOR = 15  # A cycle that only polishes the best plan starts this many times cooler.
FULL_HEAT_ITERATIONS = 3000  # A large replan with fewer for each job starts cooler in proportion,
LEAST_WARMTH = 0.25  # down to this factor.
START_WITH_WINDOWS = (2.4, 10)  # A cycle of the usual length starts at so many legs, and hotter in
START_WITHOUT_WINDOWS = (1.2, 35)  # proportion if its routes have more than so many jobs.
LONG_ROUTE_CAP, LONG_ROUTE_EXPONENT = 6, 0.7  # That proportion is capped, and then raised to this power.
INTRICATE_HEAT = 5  # With the firms' rules and the exact timing, a cycle starts this many times hotter.
SPACING_EXPONENT = 0.8  # Where only legs cost, the local temperature follows the jobs' spacing to this power,
SPACING_RANGE = (0.1, 4)  # as far as that is within these multiples of the mean.
USUAL_ITERATIONS_PER_JOB = 500  # This is a cycle of the usual length.
LENGTH_EXPONENT = 0.25  # The start temperature grows with a cycle's length to this power.
LENGTH_FACTOR_RANGE = (0.1, 2)  # That factor stays within this range.
PRIZE_WEIGHT = 0.7  # This share of the typical prize (`Scale.prize`) is added to the start temperature.
DOMINANT_PRIZE_LEGS = 100  # A typical prize of more legs than this dominates the cost of driving.
REHEAT_EVERY = 3  # Only one cycle in this many starts as hot as a dominant prize.
CAPPED_PRIZE_LEGS = 5  # The other cycles count it as this many legs.
TINY_JOBS, TINY_EXPONENT = 10, 3  # The cost of (TINY_JOBS / jobs) ** TINY_EXPONENT jobs is added too.
TINY_CAP = 2.0  # It is capped at this many jobs, which lets a tiny problem forget its plan altogether.
FREE_LEG_SHARE = 0.04  # Where driving is free, a leg counts as this share of a job's cost and price.
OUTSOURCED_WEIGHT = 10  # The median price counts in full once one job is outsourced for this many served.
FIXED_COST_WEIGHT = 0.06  # This share of a route's mean fixed cost counts towards the typical prize.

# Penalties
RELAXED_OUT_OF = 4  # All cycles but one in this many are relaxed, or only one where that is risky.
SHORTEST_RELAXED_CYCLE = 10_000  # The penalties on lateness and overload need this long to settle.
RELAXED_ITERATIONS_PER_JOB = 1000  # Where the plan is not SMALL, they need so many for each job,
MOST_RELAXED = 400  # and beyond this many jobs a run has too few cycles to risk one.
INFEASIBLE_SHARE = 0.15  # A relaxed cycle aims at this share of infeasible routes at first, and later none.
PENALTY_STEP = 1.3  # After each slice, those penalties rise or fall by this factor to meet that aim.
PENALTY_FLOOR, PENALTY_CEILING = 0.01, 1e6  # They stay within these multiples of their first values.
ENFORCE_FROM = 0.75  # After this share of a cycle, no saving makes up for a missing job or a broken limit.
MISSING_JOBS = 6  # The penalty for leaving out a must-serve job starts at the cost of this many jobs.
MISSING_DIVISOR = 50  # The cost of one more job is added for every so many that the problem has.
MISSING_PRICES = 2  # The highest outsourcing price is added this many times.
MISSING_GROWTH = 1.002  # That penalty grows by this factor each time the job stays out.
TINY_MISSING_GROWTH = 2  # A tiny problem's cycles are too short for that, so there each slice adds this one.
DOMINATING_FACTOR = 100  # A penalty that outweighs all costs is this many times a generous plan's cost.
DOMINATING_MINUTES = 1e4  # That cost includes this many more minutes and kilometres at the highest rates.
OUTSOURCING_SURCHARGE = 0.5  # Prices rise by this times the temperature, or a hot plan would lose its routes.
SURCHARGE_STEP = 0.95  # The surcharge is renewed whenever the temperature has fallen by this factor.
PRESSURE = 0.1  # On a small problem, each slice adds this share of a price to the jobs that are outsourced.
PRESSURE_KEPT, PRESSURE_UNTIL = 0.9, 0.45  # It keeps so much of what was added, up to this share of a cycle.
WORST_BAND = 100  # Routes that are within so many temperatures of the worst lateness share its price.
MOST_TIMED_JOINTLY = 12  # Up to this many jobs, each accepted plan has all its routes timed together.

# Proximity
NEIGHBOURS = 64  # Each job knows this many nearest jobs, among which the ruin works.
NEAR_NEIGHBOURS = 16  # The routes of this many of them are tried when the job is inserted.
SPACING_NEIGHBOURS = 8  # The drives to this many show how far apart the jobs lie.
NEAR_KINDS = 32  # Each job knows this many kinds of vehicle that would serve it most cheaply.
JOBS_SHARING_FIXED_COST = 8  # In ranking those kinds, a fixed cost is divided among this many jobs.
MOST_STARTS_RANKED = 500  # With more places to start from, only the kinds that start near a job are ranked:
LOCAL_STARTS, LOCAL_BATCH = 64, 100  # those of so many starts near any of so many jobs that lie together.
FEWEST_LOCAL_KINDS = 8  # A job that fewer of those can do has all kinds ranked.
WAITING_WEIGHT, LATENESS_WEIGHT = 0.05, 0.2  # A minute of either between two jobs counts as this much drive.
MOST_RANKED_IN_FULL = 3000  # With more jobs, neighbours are ranked among a shortlist from the map.
SHORTLIST = 3 * NEIGHBOURS  # The shortlist has this many jobs.
SHORTLIST_BATCH = 2000  # So many jobs get theirs at a time, which bounds the memory.
PAIRS_PER_BLOCK = 30_000  # This many pairs of jobs are ranked at a time, so that they stay in the cache.
FEWEST_RENUMBERED, MOST_RENUMBERED = 300, 3000  # A matrix of places in this range is put in map order.

# Perturbation
TAIL_SWAP_RATE = 0.4  # An iteration swaps the tails of two routes (2-opt*) at this rate.
ROUTE_SWAP_RATE = 0.12  # It gives a route to another vehicle at this rate.
REVERSAL_RATE = 0.06  # It reverses a segment (2-opt) at this rate.
SWAP_DRAWS = 20  # A swap is the best of up to this many drawn at random.
WORST_SWAP_LEGS = 10  # It is not made if it seems to add more than this many legs of driving and lateness.
NEAR_KIND_RATE = 0.5  # A route is offered to a cheap kind of vehicle, not to a neighbour's, at this rate.
SPLIT_ROUTE_RATE = 0.2  # An idle vehicle takes only the route's tail at this rate.
FIXED_COST_RATE = 0.5  # The choice of that vehicle heeds fixed costs at this rate.
MULTIPLE_RATE = 0.1  # With a travel matrix, it inserts several jobs at once at this rate for one job.
MULTIPLE_EXPONENT = 0.75  # That rate is divided by the number of jobs to this power.
FIRM_MULTIPLE_JOBS = 4  # The firms' rules set more traps, so there it is at least (this / jobs)³.
FIRM_MULTIPLE_CAP = 0.3  # That in turn is capped at this.
MOST_INSERTED, INSERTED_AMONG = 6, 8  # At most so many go in, drawn from so many of the seed's neighbours.

# Ruin
MEAN_REMOVED = 12  # A ruin removes about this many jobs.
FEW_REMOVED = 6  # It removes this many where only prizes count, or the firms' rules meet the exact timing.
INTRICATE_STRING = 5  # In the latter case, strings have at most this many.
STRING_BASE, STRING_DIVISOR = 4, 4  # A string has at most base + jobs per route / divisor jobs.
STRING_RANGE = (6, 12)  # That limit stays within this range.
STRINGS_AFTER_PERTURBATION = 2  # After a perturbation, at most this many strings are removed.
SPLIT_STRING_RATE = 0.6  # A string leaves some jobs in its middle in place at this rate.
SKIP_ROUTE_RATE = 0.2  # A nearby route is passed over at this rate.
EMPTYING_RATE = 0.015  # A string takes its whole route at this rate.
EMPTYING_RATE_AFTER_HIRE = 0.4  # It is higher after a dearer hire, which only pays by making another idle.
OPENING_RATE = 0.04  # The seed job is put on an idle vehicle, whatever its fixed cost, at this rate.
ABSENT_SEED_WEIGHT = 10  # A job that is left out is this many times as likely to be the seed as others.
ABSENT_SEED_RATE = 0.1  # Such jobs are the seed at no more than this rate.
RETRIED_NEAR, RETRIED_ANYWHERE = 8, 2  # Up to so many jobs left out are tried again, near the seed and not.
RETRIED_AMONG = 16  # The former are sought among at least this many of the seed's neighbours.

# Recreate. The jobs are inserted in one of these orders, which is drawn with these weights.
ORDERS = {
    "largest": 3,
    "farthest": 2,
    "nearest": 1,
    "narrowest window": 2,
    "earliest opening": 1,
    "latest closing": 1,
    "fewest vehicles": 1,
    "dearest": 1,
    "random": 4,
}
COUNTED_KINDS = 256  # The vehicles that may do a job are counted among a sample of at most so many kinds.
ORDER_NOISE = 1e-3  # Random noise up to this size breaks the ties in each order.
BY_WORTH_RATE = 0.6  # Where only prizes count, the order is by the prize for each minute at this rate,
WORTH_NOISE = 0.5  # with each raised at random by up to this share.
PRIORITY_FIRST_RATE = 0.5  # Jobs that are left out and have a priority go before all others at this rate.
BLINK_RATE = 0.01  # A better position is overlooked at this rate.
HIGH_BLINK_RATE = 0.4  # A few iterations overlook positions at this rate instead.
HIGH_BLINK_JOBS, HIGH_BLINK_CAP = 0.5, 0.1  # Their share is the first number / jobs, and at most the second.
AT_A_LOSS_RATE = 0.03  # Jobs go in above their price at this rate, since several may pay only together.
EXPECTED_WAGES = 0.9  # The jobs still to be inserted are expected to cost this share of their wages.
WIDER_RETRY_RATE = 0.1  # A job that was out already is tried beyond the changed routes at this rate.
MUST_SCAN = 500  # A must-serve seed that fits nowhere near is tried everywhere at a rate of this / routes.
PRICED_SCAN = 50  # The same holds for a seed that may be outsourced.
ATTEMPTS, FULL_SCAN_ATTEMPTS = 4, 16  # So many positions are tried while the exact timing rejects them.
LONGEST_UNTRIMMED = 16  # On a longer route, positions that the job's window rules out are skipped first.
LONGEST_SCANNED = 40  # On a longer route where only legs differ, the positions tried are those
NEAR_ON_LONG = 36  # beside this many neighbours, which must not be more.

# Links
PARTNERS_RATE = 0.8  # A ruin also takes out the jobs that are linked to its own at this rate,
MOST_RUINED = 40  # until it has this many.
GROUP_ATTEMPTS = 2  # The first job of a group tries so many places while the others find none.
MOST_DELAYS = 10  # A job that one change delays more often is taken to be in a circle.
MOST_CAREFUL = 14  # Up to this many jobs, no estimate rules out a place, and cycles take turns to be loose.
MOST_CANDIDATES = 400  # So many of the plans that loose cycles find get their cheapest times.
MOST_TIMED_EXACTLY = 100  # With more jobs, plans are compared at their earliest starts.

# Shedding routes
SHEDDING_ROUTES = 5  # It is tried where a route's fixed cost is that of driving this many routes.
SHEDDING_SHARE = 0.6  # It takes at most this share of a run,
SHEDDING_PATIENCE = 0.4  # and one attempt at most this share of that.
SHEDDING_LEGS = 3  # Its temperature is this many legs.
SHEDDING_PENALTY = 10  # The penalty for a job left out starts at this many.

# The pool of routes for set partitioning
COLLECT_FROM = 0.3  # Routes are collected after this share of a cycle.
POOL_SLOTS = 1 << 16  # Each chain's hash table of routes has this many slots.
POOL_LOAD, POOL_JOBS_PER_SLOT = 0.8, 16  # It is full at this share of them, or at this many jobs for each.
MOST_COLUMNS = 8000  # At most this many routes are handed on, besides those of the best plan.
DEAREST_COLUMN = 1.2  # A route is offered to another kind of vehicle at up to this multiple of its cost.
