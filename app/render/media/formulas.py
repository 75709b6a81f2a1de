"""Linear formulas as text."""

from collections.abc import Sequence

from whacamole.models.numbers.exact import Exact


def linear_sum(factors: Sequence[Exact], names: Sequence[str]) -> str:
    """Positive terms come first. An empty name stands for 1."""
    terms = sorted(zip(factors, names, strict=True), key=lambda term: term[0] < 0)
    text = " ".join(f"{'−' if by < 0 else '+'} {_term(abs(by), name)}" for by, name in terms if by)
    return f"−{text[2:]}" if text.startswith("−") else text[2:] or "0"


def _term(factor: Exact, name: str) -> str:
    is_sum = bool(factor.whole) + len(factor.roots) > 1 and factor.denominator == 1
    number = f"({factor})" if is_sum else str(factor)
    if not name:
        return number
    return name if factor == 1 else f"{number}·{name}"
