"""Checks the arguments that several public functions share."""

import copy
import os
from collections.abc import Callable, Iterable
from pathlib import PurePath
from typing import TypeAlias

from whacamole.models.errors import InputError, as_whole, check_count, excerpt, note, option
from whacamole.models.files.fields import Origin
from whacamole.models.files.reader import check_no_deadlines, read_with_origin
from whacamole.models.files.records import Records, is_records
from whacamole.models.instance import Instance
from whacamole.models.limits import MOST_WEIGHTS, MOST_WORKERS, SEARCH_STEPS
from whacamole.models.numbers.exact import Exact, Real
from whacamole.models.numbers.syntax import parse_with_e, to_number
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.constants import Parameters, setting_text, settings_text
from whacamole.models.protocol.loading import AlgorithmLike, load_algorithm
from whacamole.models.validity import checked, not_an_instance
from whacamole.models.variants import Variant, parse_variant
from whacamole.models.variants.loading import VariantLike, load_variant
from whacamole.render.media.text import printable
from whacamole.search.run import Progress, Run

InstanceLike: TypeAlias = Instance | str | os.PathLike[str] | Records
WeightsLike: TypeAlias = Iterable[Real | str] | str
OnProgress: TypeAlias = Callable[[Progress], None]


def to_instance(
    instance: InstanceLike,
    on: VariantLike | None,
    player: Algorithm | None = None,
    deadlines: str | None = None,
) -> Instance:
    """A checked instance, from a file, a table in Python or the catalogue, or as Python code has built it.

    If the file is a result for `player` with other constants, a note says so.
    """
    on = load_variant(on).name if on else None
    if isinstance(instance, str | os.PathLike) or is_records(instance):
        found, origin = read_with_origin(instance, on, deadlines)
        if player and origin:
            _note_other_constants(str(instance), origin, player)
        return found
    if not isinstance(instance, Instance):
        raise not_an_instance(instance)
    check_no_deadlines(deadlines, "an Instance")
    found = checked(instance, on)
    parse_variant(found.variant).note_unloaded("The instance")
    return found


def _note_other_constants(source: str, origin: Origin, player: Algorithm) -> None:
    now = {name: setting_text(value) for name, value in player.settings.items()}
    then = {name: text for name, text in origin.parameters.items() if now.get(name, text) != text}
    # A user's file may be named from another folder.
    if then and PurePath(origin.algorithm).name == PurePath(player.name).name:
        options = option("parameters", then)
        note(
            printable(
                f"{source} was found with {settings_text(then)}, and is played with "
                f"{settings_text({name: now[name] for name in then})}. To repeat that run, give {options}."
            )
        )


def to_size(
    items: int, steps: int | None, most_items: int, most_steps: int = SEARCH_STEPS
) -> tuple[int, int]:
    """The limits on items and on steps. Steps default to twice the items."""
    items = check_count("items", items, most_items)
    return items, check_count("steps", 2 * items if steps is None else steps, most_steps)


def to_workers(workers: int | None) -> int | None:
    return None if workers is None else check_count("workers", workers, MOST_WORKERS)


def to_seed(seed: object) -> int:
    if (whole := as_whole(seed)) is None or whole < 0:
        raise InputError(f"The seed {excerpt(seed)} is out of range. Give a whole number from 0 up.")
    return whole


def to_ratio(value: Real | str, *, may_be_small: bool = False, knows_e: bool = False) -> Exact:
    """It `may_be_small` where the algorithm can gain more than what it is measured against."""
    ratio = parse_with_e(value) if knows_e and isinstance(value, str) else to_number(value)
    if ratio < 0 and may_be_small:
        raise InputError(f"The ratio {ratio} is negative, and no gain is. Give one of at least 0.")
    if ratio < 1 and not may_be_small:
        raise InputError(f"The ratio {ratio} is below 1, and OPT/ALG never is. Give one of at least 1.")
    return ratio


def to_weights(weights: WeightsLike | None, variant: Variant) -> tuple[Exact, ...] | None:
    """The distinct weights in rising order, or None for all real weights."""
    if weights is None:
        return variant.only_weights
    if not isinstance(weights, Iterable):
        raise InputError(f"The weights {excerpt(weights)} are not a list. Give them as in [1, 2, 5].")
    values = sorted(
        {to_number(each) for each in (weights.split(",") if isinstance(weights, str) else weights)}
    )
    if not 1 <= len(values) <= MOST_WEIGHTS:
        raise InputError(
            f"{len(values)} weights is out of range. Give from 1 to {MOST_WEIGHTS}, as in 1,2,5."
        )
    if values[0] <= 0:
        raise InputError(f"The weight {excerpt(values[0])} is not positive. Give weights above 0.")
    if variant.only_weights and tuple(values) != variant.only_weights:
        raise InputError(f"{variant} fixes its own weights. Drop the weights, or that restriction.")
    return tuple(values)


def load_in_time(algorithm: AlgorithmLike, parameters: Parameters | None, run: Run) -> Algorithm:
    """Importing a user's file is part of the run, since that too may never end.

    If it is stopped, a stand-in gives the result its name. The run stays stopped, so nothing calls it.
    """
    loaded = run.result_of(lambda: load_algorithm(algorithm, parameters))
    return loaded or Algorithm(lambda pending: None, str(algorithm))


def to_rival(versus: AlgorithmLike | None, run: Run | None = None) -> Algorithm | None:
    """The algorithm that takes OPT's place. It keeps its own constants."""
    if versus is None:
        return None
    rival = copy.copy(load_in_time(versus, None, run) if run else load_algorithm(versus))
    rival.is_rival = True
    return rival
