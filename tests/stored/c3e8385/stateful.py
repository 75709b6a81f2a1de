"""Rules with state outside `memory`. Only that of `newest_first` and `Alternating` steers."""

from collections import Counter
from functools import cache, lru_cache

from whacamole import earliest, heaviest

calls, sizes, known, marks = 0, Counter(), {}, {}


def first_from(pending, c):
    top = max(item.weight for item in pending)
    return next(item for item in pending if item.weight >= c * top)


def counted(pending):
    global calls
    calls += 1
    if calls % 10**9 == 0:
        print(calls)
    return earliest(pending, at_least=2 / 3 * heaviest(pending).weight)


def tallied(pending):
    sizes[len(pending)] += 1
    return first_from(pending, 2 / 3)


def with_dict(pending):
    size = len(pending)
    if size not in known:
        known[size] = 2 * size / (3 * size)
    return first_from(pending, known[size])


def with_setdefault(pending):
    return first_from(pending, marks.setdefault(len(pending) > 1, 2 / 3))


@cache
def weight_of(item):
    return item.weight


def with_cache(pending):
    top = max(map(weight_of, pending))
    return next(item for item in pending if weight_of(item) >= 2 / 3 * top)


@lru_cache
def share(size):
    return 2 / 3


def with_lru_cache(pending):
    return first_from(pending, share(len(pending)))


@cache
def slack(packet):
    return packet.deadline > 0


def with_dated_cache(pending):
    return first_from(pending, 2 / 3 * slack(pending[0]))


def newest_first(pending, seen=[]):
    fresh = [item for item in pending if item not in seen]
    seen[:] = pending
    return max(fresh or pending, key=lambda item: item.weight)


class Alternating:
    def __init__(self):
        self.odd, self.calls = False, 0

    def pick(self, pending):
        self.odd = not self.odd
        self.calls += 1
        return earliest(pending, at_least=(2 / 3 if self.odd else 1 / 2) * heaviest(pending).weight)
