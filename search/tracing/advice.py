"""Tells a user which line makes tracing slow, and what would help."""

import linecache
import traceback
from collections import Counter
from types import FrameType

from whacamole.search.tracing.lazy_list import in_order

_IN_A_SORT = " sorts"
# A sort is the cost well before it has most of the forks, since each order repeats all that come after it.
_SHARE_OF_SORTS = 1 / 8


def fork_name(place: str, frame: FrameType, *, has_stand_ins: bool) -> str:
    """What a fork in `frame` is counted under. `place` is the user's `file:line`."""
    file, _, number = place.rpartition(":")
    line = linecache.getline(file, int(number)) if number.isdecimal() else ""
    # A lazy list is sorted where it is read, whatever that line says.
    by_stand_in = any(each.f_code is in_order.__code__ for each, _ in traceback.walk_stack(frame))
    is_sort = by_stand_in or ".sort(" in line or (not has_stand_ins and "sorted(" in line)
    return place + _IN_A_SORT * is_sort


def fork_advice(forks: Counter[str], *, has_deadlines: bool) -> str:
    sorts = Counter({name: count for name, count in forks.items() if name.endswith(_IN_A_SORT)})
    if sorts.total() < _SHARE_OF_SORTS * forks.total():
        return f"{forks.most_common(1)[0][0].removesuffix(_IN_A_SORT)} forks most"
    helper = "plan(pending)" if has_deadlines else "heaviest(items)"
    return f"{sorts.most_common(1)[0][0]} in every order; whacamole.{helper} needs no full sort"
