"""Decision tables as bytes, so that the processes of one search trace each view only once between them."""

import io
import pickle
from typing import Any

_SAME_EVERYWHERE = ("builtins", "collections", "copyreg", "fractions", "whacamole")


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """A user's class or constant would arrive as a copy, which the function could tell from its own."""
        kind = value if callable(value) else type(value)
        if kind.__module__.partition(".")[0] not in _SAME_EVERYWHERE:
            raise pickle.PicklingError
        return NotImplemented


def parcel_of(tables: object) -> bytes | None:
    """None if they hold anything of the user's own."""
    try:
        _Pickler(stream := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(tables)
    except Exception:
        return None
    return stream.getvalue()
