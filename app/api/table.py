"""The worst ratio of each algorithm on each variant, beside what is published."""

import copy
import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from enum import Enum
from itertools import islice, product
from typing import Any, TypeAlias

from whacamole.api.arguments import OnProgress, WeightsLike, to_rival
from whacamole.api.worst_case import worst_case
from whacamole.models.algorithms import built_ins
from whacamole.models.errors import InputError, excerpt, option, suggestion
from whacamole.models.files.atomic import PathLike
from whacamole.models.files.formats import FIGURE_FORMATS, format_of
from whacamole.models.limits import MOST_GRID, TABLE_ITEMS
from whacamole.models.numbers.exact import exact
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.constants import Setting, named_constants, regrouped, single_numbers, titled
from whacamole.models.protocol.loading import AlgorithmLike, Parameters, load_algorithm
from whacamole.models.results.table import Row, Table, check_plottable
from whacamole.models.supervision import supervised
from whacamole.models.variants import Variant, parse_variant
from whacamole.models.variants.loading import VariantLike, load_variant
from whacamole.search.run import Run

Sweep: TypeAlias = Mapping[str, Iterable[Any] | str]

DEFAULT_VARIANTS = ("set", "queue", "queue+decremental", "fifo", "queue+monotone", "queue+increasing")


@supervised()
def table(
    algorithms: Mapping[str, AlgorithmLike] | Iterable[AlgorithmLike] | AlgorithmLike = (),
    *,
    on: Iterable[VariantLike] | VariantLike = (),
    items: int = TABLE_ITEMS,
    steps: int | None = None,
    parameters: Parameters | None = None,
    sweep: Sweep | None = None,
    plot: PathLike | None = None,
    title: str | None = None,
    weights: WeightsLike | None = None,
    versus: AlgorithmLike | None = None,
    adversary: str = "oblivious",
    workers: int | None = None,
    time_limit: float | None = None,
    progress: OnProgress | None = None,
) -> Table:
    """Runs `worst_case` for each algorithm on each variant, and sets the published ratio beside it.

    Args:
        algorithms: One or several, or a dict from the rows' names to them; by default the paper's.
        on: One variant or several; by default the paper's.
        items: The most items in an instance.
        steps: The most steps in an instance; by default twice `items`.
        parameters: Values by name. Each goes to the algorithms that have that constant.
        sweep: For each name, several values. An algorithm that has the constant gets a row for each.
        plot: A .svg or .tex file for the ratio against the one constant that is swept.
        title: The title of that plot. An empty one is left out.
        weights: The only weights allowed; by default all positive reals.
        versus: Another online algorithm, whose gain takes OPT's place.
        adversary: Whom a randomized algorithm faces: "oblivious" or "adaptive".
        workers: The cores to use; by default all.
        time_limit: Seconds for the whole table.
        progress: A function that is told from time to time how far the work has come.

    Examples:
        >>> result = table(["greedy", "edf"], on="fifo", items=3)
        >>> [(row.algorithm, row.ratio) for row in result.rows]
        [('greedy', 2), ('edf', (1+sqrt(5))/2)]
        >>> [row.ratio for row in table("edf", on="fifo", items=2, sweep={"c": "1/2,3/4"}).rows]
        [2, 7/4]
    """
    began = time.monotonic()
    if title is not None and plot is None:
        raise InputError(
            f"{option('title')} belongs to a plot. Add {option('plot', 'sweep.svg')}, or drop it."
        )
    variants, rival = [load_variant(each) for each in _each_variant(on) or DEFAULT_VARIANTS], to_rival(versus)
    given = _to_named(algorithms)
    if not (loaded := Run(time_limit).result_of(lambda: _told_apart([_loaded(*each) for each in given]))):
        return Table((), complete=False)
    parameters = named_constants(parameters)
    for name in parameters:
        if not any(name in each.defaults for each in loaded):
            raise InputError(
                f"None of these algorithms has a constant {excerpt(name)}. See `whacamole list`."
            )
    constants = tuple(
        f"{name} = {value.name if isinstance(value, Enum) else value}" for name, value in parameters.items()
    )
    loaded = [
        each.with_parameters({key: to for key, to in parameters.items() if key in each.defaults})
        for each in loaded
    ]
    swept = _to_sweep(sweep, loaded, parameters)
    if plot is not None:
        check_plottable(swept)
        format_of(plot, FIGURE_FORMATS)
    # All are built first, so that a bad value costs no search.
    settings = [_settings(each, swept) for each in loaded]
    rows: list[Row] = []
    for series, ((base, versions), variant) in enumerate(
        product(zip(loaded, settings, strict=True), variants)
    ):
        for algorithm in versions:
            named = tuple(
                name for name in _singles(algorithm) if name in (*parameters, *swept, *_telling(base, loaded))
            )
            shown = titled(algorithm.name, {name: _singles(algorithm)[name] for name in named})
            result = worst_case(
                algorithm,
                on=variant.name,
                items=items,
                steps=steps,
                weights=weights,
                versus=rival,
                adversary=adversary,
                workers=workers,
                time_limit=time_limit and max(time_limit - (time.monotonic() - began), min(time_limit, 1e-3)),
                progress=progress and _prefixed(progress, f"{shown} on {variant}"),
            )
            claim = {} if rival else _claim(algorithm, variant, adversary)
            # A search that is stopped before it begins does not know the constants.
            found = replace(result, algorithm=algorithm.name, parameters=algorithm.settings)
            rows.append(Row(**vars(found), **claim, named=named, series=series))
            if not result.complete:
                break
        if not rows[-1].complete:
            break
    found_table = Table(tuple(rows), rows[-1].complete, constants, swept)
    if plot is not None:
        found_table.save_plot(plot, title=title)
    return found_table


def _to_named(algorithms: object) -> list[tuple[str | None, AlgorithmLike]]:
    if isinstance(algorithms, Mapping):
        if not all(isinstance(name, str) and name for name in algorithms):
            raise InputError('The keys of the algorithms must be names. Give them as in {"mine": rule}.')
        named: list[tuple[str | None, AlgorithmLike]] = list(algorithms.items())
    elif isinstance(algorithms, Iterable) and not (isinstance(algorithms, str) or callable(algorithms)):
        named = [(None, each) for each in algorithms]
    else:
        named = [(None, algorithms)]
    return named or [(None, name) for name, each in built_ins().items() if each.in_table]


def _loaded(name: str | None, algorithm: AlgorithmLike) -> Algorithm:
    loaded = copy.copy(load_algorithm(algorithm))
    loaded.name = name or loaded.name
    return loaded


def _told_apart(algorithms: list[Algorithm]) -> list[Algorithm]:
    """Numbers those that have the same name and the same constants, as lambdas do."""
    looks = [(each.name, each.settings) for each in algorithms]
    for at, (algorithm, look) in enumerate(zip(algorithms, looks, strict=True)):
        if looks.count(look) > 1:
            algorithm.name += f" #{looks[: at + 1].count(look)}"
    return algorithms


def _singles(algorithm: Algorithm) -> dict[str, Setting]:
    """Its constants, and each member of a tuple under a name of its own."""
    return {**algorithm.settings, **single_numbers(algorithm.settings)}


def _telling(algorithm: Algorithm, among: list[Algorithm]) -> list[str]:
    """The constants that a `partial` has set, or in which a namesake differs."""
    namesakes = [each.settings for each in among if each.name == algorithm.name]
    differing = [
        name
        for name, value in algorithm.settings.items()
        if any(each.get(name) != value for each in namesakes)
    ]
    return [*getattr(algorithm.function, "keywords", ()), *differing]


def _to_sweep(
    sweep: Sweep | None, algorithms: list[Algorithm], held: Parameters
) -> dict[str, tuple[Setting, ...]]:
    if not isinstance(sweep, Mapping | None):
        raise InputError(f'The sweep {excerpt(sweep)} is not a dict. Give it as in {{"c": [0.5, 0.6]}}.')
    swept = {}
    for name, given in (sweep or {}).items():
        if name in held:
            raise InputError(
                f"{name} is both set and swept. Drop {option('parameters')} or {option('sweep')} for it."
            )
        if not (
            owner := next((each for each in algorithms if name in (*each.defaults, *_singles(each))), None)
        ):
            known = dict.fromkeys(key for each in algorithms for key in _singles(each))
            remedy = suggestion(name, known) if known else "Give one a keyword-only parameter with a default."
            raise InputError(f"None of these algorithms has a constant {excerpt(name)}. {remedy}")
        if isinstance(given, str):
            if isinstance(owner.settings.get(name), tuple):
                raise InputError(
                    f"{name} is a tuple, so commas are ambiguous. Sweep a member, such as {name}[0]."
                )
            given = [each.strip() for each in given.split(",")] if given.strip() else []
        values = list(islice(given, MOST_GRID + 1)) if isinstance(given, Iterable) else [given]
        if not 1 <= len(values) <= MOST_GRID:
            raise InputError(
                f"The sweep of {name} needs 1 to {MOST_GRID} values. Give them as in 1/2,3/5,2/3."
            )
        swept[name] = tuple(dict.fromkeys(_singles(_with(owner, {name: each}))[name] for each in values))
    return swept


def _settings(algorithm: Algorithm, swept: Mapping[str, tuple[Setting, ...]]) -> list[Algorithm]:
    """The algorithm with each choice of the swept constants that it has."""
    names = [name for name in swept if name in algorithm.defaults or name in _singles(algorithm)]
    choices = product(*(swept[name] for name in names))
    return [_with(algorithm, dict(zip(names, values, strict=True))) for values in choices]


def _with(algorithm: Algorithm, values: Mapping[str, Any]) -> Algorithm:
    whole = {name: value for name, value in values.items() if name in algorithm.defaults}
    return (
        algorithm.with_parameters({**regrouped(values, algorithm.settings), **whole}) if values else algorithm
    )


def _each_variant(on: Any) -> list[VariantLike]:
    """A function belongs to the names beside it, as in ("packets", allowed)."""
    listed = [on] if isinstance(on, str) else list(on)
    return [listed] if any(map(callable, listed)) else listed


def _prefixed(progress: OnProgress, prefix: str) -> OnProgress:
    return lambda now: progress(now._replace(activity=f"{prefix}: {now.activity}"))


def _claim(algorithm: Algorithm, variant: Variant, adversary: str) -> dict[str, Any]:
    is_as_published = algorithm.constants == Algorithm(algorithm.function).constants
    for function, claims, *_ in built_ins().values():
        for claim in claims if function is algorithm.function and is_as_published else ():
            covers_adversary = claim.holds_if_adaptive or adversary == "oblivious"
            if covers_adversary and variant.is_within(parse_variant(claim.variant)):
                return {"claimed": exact(claim.ratio), "source": claim.source}
    return {}
