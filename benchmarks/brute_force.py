"""Compare engines with brute force on tiny problems that mix the firms' rules with all the others.

python -m benchmarks.brute_force --engines search cpsat --seeds 0 1000
python -m benchmarks.brute_force --links --cache DIR
"""

import argparse
import functools
import sys
import time

import fieldplan as fp
from fieldplan.engines.registry import ENGINES, load_engine
from tests.support.firm_oracle import fault, keep_answers_in
from tests.support.tiny_firm import KEYS, tiny_firm_problem
from tests.support.tiny_linked import LINK_KEYS, tiny_linked_problem

RULES = [*KEYS, *LINK_KEYS]


def compare(engine: str, arguments: argparse.Namespace) -> int:
    """Print each seed that the engine gets wrong, and a summary. Returns how many there are."""
    linked = functools.partial(tiny_linked_problem, beds=not arguments.no_beds)
    rules, make = (RULES, linked) if arguments.links else (list(KEYS), tiny_firm_problem)
    taken = frozenset(getattr(load_engine(engine), "supported_rules", rules)).intersection(
        rules, arguments.rules
    )
    seeds, wrong, bounds, proved, seconds = range(*arguments.seeds), 0, 0, 0, 0.0
    for seed in seeds:
        problem = make(seed, None if len(taken) == len(rules) else taken)
        began = time.perf_counter()
        try:
            plan = fp.solve(problem, engine, iterations=arguments.iterations, threads=1)
        except Exception as error:  # one seed's crash should not hide the others
            found = f"{type(error).__name__}: {error}"
        else:
            seconds += time.perf_counter() - began
            bounds += plan.bound is not None
            proved += plan.status == "optimal"
            found = fault(problem, plan, exact=not arguments.allow_worse or plan.status == "optimal")
        if found:
            wrong += 1
            print(f"{engine}, seed {seed}: {found}", flush=True)
    print(
        f"{engine}: {wrong} of {len(seeds)} wrong, with {len(taken)} of the firms' {len(rules)} rules; "
        f"{bounds} bounds checked, {proved} plans proved optimal, {seconds:.0f} s of solving.",
        flush=True,
    )
    return wrong


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engines", nargs="+", choices=ENGINES, default=["search", "cpsat"], metavar="NAME")
    parser.add_argument("--seeds", nargs=2, type=int, default=[0, 1000], metavar=("FIRST", "AFTER_LAST"))
    parser.add_argument("--iterations", type=int, default=3000)
    parser.add_argument(
        "--rules", nargs="*", choices=RULES, default=RULES, metavar="RULE",
        help="only these of the firms' rules; those that an engine does not take are always left out",
    )  # fmt: skip
    parser.add_argument("--allow-worse", action="store_true", help="a sound plan need not be the best")
    parser.add_argument("--links", action="store_true", help="the problems have links and pickups too")
    parser.add_argument("--no-beds", action="store_true", help="with --links, no night is spent at a place")
    parser.add_argument("--cache", metavar="DIR", help="keep the brute force's answers here for later runs")
    arguments = parser.parse_args()
    if arguments.cache:
        keep_answers_in(arguments.cache)
    sys.exit(1 if sum(compare(engine, arguments) for engine in arguments.engines) else 0)


if __name__ == "__main__":
    main()
