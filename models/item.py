"""An item as an algorithm sees it, and two helpers that most algorithms want."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import Any, NoReturn, TypeAlias, TypeGuard

from whacamole.models.numbers.symbolic import Symbolic


class NoDeadlineError(TypeError):
    """An algorithm asked for a deadline on a variant that shows none."""


class Item:
    """Items compare and hash by identity, and tell nothing of their future but a packet's deadline."""

    __slots__ = ("_arrives_in", "_deadline", "weight")

    weight: Any
    """An exact number in a replay; a symbolic weight in a search over all weights."""
    _deadline: int | Callable[[], int] | None

    def __init__(self, weight: object, deadline: int | None = None) -> None:
        _set(self, "weight", weight)
        _set(self, "_deadline", deadline)

    @property
    def deadline(self) -> int:
        """The steps left, 1 meaning now or never, and 0 once the packet has expired."""
        if isinstance(deadline := self._deadline, int):
            return deadline
        if deadline is None:
            raise NoDeadlineError("only packets show a deadline")
        return deadline()

    @property
    def arrives_in(self) -> int:
        """The steps until an upcoming packet is active, and 0 from then on."""
        return getattr(self, "_arrives_in", 0)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise TypeError("items cannot be changed; keep notes about them in `memory`")

    def __copy__(self) -> "Item":
        return self

    def __deepcopy__(self, memo: object) -> "Item":
        return self

    def __repr__(self) -> str:
        return text_with(self.weight, "Item(weight={})")


def text_with(weight: object, template: str) -> str:
    """Text with a symbolic weight in it may be printed, but not compared."""
    return weight.within(template) if isinstance(weight, Symbolic) else template.format(weight)


_set = object.__setattr__
_weight_of = attrgetter("weight")

Pending: TypeAlias = tuple[Item, ...]
Memory: TypeAlias = dict[Any, Any]


def set_deadline(item: Item, deadline: int | Callable[[], int]) -> None:
    """For the simulator, which keeps one object per item while its deadline draws nearer."""
    _set(item, "_deadline", deadline)


def set_arrives_in(item: Item, steps: int) -> None:
    _set(item, "_arrives_in", steps)


class Unlisted(Sequence[Item]):
    """A queue that cannot list its items, as in a proof at any width. The helpers ask it instead.

    They go through its type, since it must show no attribute that a tuple lacks.
    """

    __slots__ = ()

    @abstractmethod
    def heaviest(self, after: Item | None, before: Item | None, other_than: Item | None) -> Item | None: ...

    @abstractmethod
    def earliest(
        self, at_least: Any, after: Item | None, before: Item | None, other_than: Item | None
    ) -> Item | None: ...

    def heaviest_due(self, deadline: int) -> Item | None:
        return heaviest(tuple(self), deadline=deadline, default=None)


INDEXED: dict[int, Unlisted] = {}
"""By its `id`, each long tuple that a replay shows, and a queue of the same items that answers faster."""

_REQUIRED: Any = object()


def heaviest(
    items: Iterable[Item],
    *,
    after: Item | None = None,
    before: Item | None = None,
    other_than: Item | None = None,
    deadline: int | None = None,
    default: Any = _REQUIRED,
) -> Item:
    """The heaviest item; among equally heavy ones, the earliest.

    Args:
        items: The items to choose from, in order, such as `pending`.
        after: Only items behind this one count.
        before: Only items ahead of this one count.
        other_than: An item that does not count.
        deadline: Only packets with just so many steps left count.
        default: What to return if there is no such item. Without it, that raises ValueError.

    Examples:
        >>> def runner_up(pending):
        ...     return heaviest(pending, other_than=heaviest(pending), default=None)
        >>> replay(runner_up, [(2, 1, 1), (5, 1, 1), (3, 1, 1)]).gain
        3
    """
    if deadline is not None:
        counted = _within(items, after, before, other_than) if after or before or other_than else items
        if _is_unlisted(counted):
            found = type(counted).heaviest_due(counted, deadline)
        else:
            found = max([item for item in counted if item.deadline == deadline], key=_weight_of, default=None)
    elif _is_unlisted(items := INDEXED.get(id(items), items) if INDEXED else items):
        _check_limits(items, after, before)
        found = type(items).heaviest(items, after, before, other_than)
    else:
        counted = _within(items, after, before, other_than) if after or before or other_than else items
        found = max(counted, key=_weight_of, default=None)
    return _default(default, "there is no item to take the heaviest of") if found is None else found


def earliest(
    items: Iterable[Item],
    *,
    at_least: object = 0,
    after: Item | None = None,
    before: Item | None = None,
    other_than: Item | None = None,
    default: Any = _REQUIRED,
) -> Item:
    """The earliest item that weighs `at_least` or more.

    Args:
        items: The items to choose from, in order, such as `pending`.
        at_least: The least weight that counts.
        after: Only items behind this one count.
        before: Only items ahead of this one count.
        other_than: An item that does not count.
        default: What to return if there is no such item. Without it, that raises ValueError.

    Examples:
        >>> def early(pending):
        ...     return earliest(pending, at_least=heaviest(pending).weight / 2)
        >>> replay(early, [(2, 1, 1), (3, 1, 1), (5, 1, 1)]).gain
        3
    """
    if _is_unlisted(items := INDEXED.get(id(items), items) if INDEXED else items):
        _check_limits(items, after, before)
        if found := type(items).earliest(items, at_least, after, before, other_than):
            return found
    else:
        for item in _within(items, after, before, other_than) if after or before or other_than else items:
            if item.weight >= at_least:
                return item
    return _default(default, "no item is as heavy as `at_least`")


def _is_unlisted(items: Iterable[Item]) -> TypeGuard[Unlisted]:
    # Asking an abstract class is slow, and the helpers run in every step of a replay.
    return type(items) is not tuple and issubclass(type(items), Unlisted)


def _check_limits(items: Sequence[Item], *limits: Item | None) -> None:
    if any(limit and limit not in items for limit in limits):
        raise ValueError("`after` and `before` must be among the items")


def _within(
    items: Iterable[Item], after: Item | None, before: Item | None, other_than: Item | None
) -> list[Item]:
    _check_limits(listed := tuple(items), after, before)
    start, end = listed.index(after) + 1 if after else 0, listed.index(before) if before else None
    return [item for item in listed[start:end] if item is not other_than]


def _default(default: Item, cause: str) -> Item:
    if default is _REQUIRED:
        raise ValueError(cause)
    return default
