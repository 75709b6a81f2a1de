"""How much of an algorithm's memory the provers follow."""

MOST_MEMORIES = 300
MOST_PAST_WEIGHTS = 4
BOUND_IT = "Keep each counter in a fixed range, as in n = (n + 1) % 2, and forget old items."


class EndlessMemoryError(Exception):
    """The algorithm's memory outgrew the limits. The message says how."""


class MemoryWatch:
    def __init__(self) -> None:
        self._forms: set[object] = set()

    def note(self, form: object, items: int) -> None:
        self._forms.add(form)
        if len(self._forms) > MOST_MEMORIES:
            raise EndlessMemoryError(f"it took more than {MOST_MEMORIES} different forms")
        if items > MOST_PAST_WEIGHTS:
            raise EndlessMemoryError(f"it came to hold {items} items")
