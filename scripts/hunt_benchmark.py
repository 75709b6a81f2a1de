"""Sets `hunt` beside simulated annealing, on one core each and for equal processor time.

    uv run python scripts/hunt_benchmark.py [--seconds 30] [--items 12] [--only hunt] [RULE…]

It prints a Markdown table, and exits with 1 if annealing wins on some rule.
"""

import argparse
import signal
import sys

from annealing_peer import Annealer
from hunt_rules import CASES

import whacamole
from whacamole.models.limits import HUNT_MOST_ROUNDS


def hunted(rule, variant, items, seconds, seed):
    """`time_limit` counts wall time, so a timer on processor time presses Ctrl-C instead."""
    # A shell starts a background job with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGPROF, lambda *_: signal.raise_signal(signal.SIGINT))
    signal.setitimer(signal.ITIMER_PROF, seconds)
    found = whacamole.hunt(rule, on=variant, items=items, seed=seed, rounds=HUNT_MOST_ROUNDS, workers=1)
    signal.setitimer(signal.ITIMER_PROF, 0)
    # That of the witness is up to 0.1% lower, since it has small whole weights.
    return found.ratio


def annealed(rule, variant, items, seconds, seed):
    return Annealer(rule, variant, items, seed).run(seconds)


def main():
    methods = {"hunt": hunted, "annealing": annealed}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rules", nargs="*", metavar="RULE", help="by default all of scripts/hunt_rules.py")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--items", type=int, default=12)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", choices=methods)
    given = parser.parse_args()
    if unknown := set(given.rules) - {rule.__name__ for rule, _ in CASES}:
        parser.error(f"scripts/hunt_rules.py has no case for {min(unknown)}")
    names = [given.only] if given.only else list(methods)
    if "hunt" in names:
        # The kernels are compiled once for each machine, which is no part of a hunt.
        whacamole.hunt("greedy", items=2, rounds=1)
    print(f"| Rule | Variant | {' | '.join(names)} |\n|{'---|' * (2 + len(names))}")
    has_lost = False
    for rule, variant in CASES:
        if rule.__name__ in given.rules or not given.rules:
            ratios = [methods[name](rule, variant, given.items, given.seconds, given.seed) for name in names]
            has_lost |= ratios[0] < ratios[-1]
            cells = [f"`{rule.__name__}`", f"`{variant}`", *(f"{float(ratio):.5f}" for ratio in ratios)]
            print(f"| {' | '.join(cells)} |", flush=True)
    return int(has_lost)


if __name__ == "__main__":
    sys.exit(main())
