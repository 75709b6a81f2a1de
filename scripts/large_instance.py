"""Writes a seeded instance of a given size, to measure `replay` with.

uv run python scripts/large_instance.py 100000 large.json
"""

import argparse
import random

from whacamole import Entry, Exact, Instance, write_instance

LONGEST_SPAN = 20
HEAVIEST = 10**6


def large_instance(items: int, seed: int = 0, *, crowded: bool = False) -> Instance:
    """Three items arrive in two steps on average, which keeps up to about 20 pending.

    If it is `crowded`, four arrive in a step, and each stays for up to `items` / 10 steps.
    """
    span, pace = (max(items // 10, 1), 1 / 4) if crowded else (LONGEST_SPAN, 2 / 3)
    draw = random.Random(seed)
    entries = []
    first = 1
    for index in range(items):
        last = first + draw.randrange(span)
        entries.append(Entry(f"i{index}", Exact(draw.randint(1, HEAVIEST)), first, last))
        first += draw.random() < pace
    return Instance(tuple(entries), "queue")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Write a seeded instance of a given size.")
    parser.add_argument("items", type=int)
    parser.add_argument("file", help="ends in .json, .csv or .tsv")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--crowded", action="store_true", help="keep about a tenth of the items pending")
    arguments = parser.parse_args()
    write_instance(large_instance(arguments.items, arguments.seed, crowded=arguments.crowded), arguments.file)
