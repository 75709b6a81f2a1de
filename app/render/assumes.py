"""What a result assumes of the user's code, in the words that stand beside its verdict."""

from collections.abc import Iterable

from whacamole.render.media.text import printable


def assumes_lines(assumes: Iterable[str]) -> list[str]:
    """One line for each sentence, and none where nothing is assumed."""
    return [printable(f"assuming: {sentence}") for sentence in assumes]
