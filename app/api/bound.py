"""Lower bounds that hold for every algorithm."""

import os
from collections.abc import Mapping

from whacamole.api.arguments import OnProgress, WeightsLike, to_seed, to_size, to_weights
from whacamole.certificates.as_certificate import as_certificate, read_file
from whacamole.certificates.lower_bounds import bound_certificate, write_bound_certificate
from whacamole.certificates.strategy_tree import read_strategy
from whacamole.checker.document import Document, Rejected
from whacamole.checker.kinds import verify
from whacamole.models.errors import InputError, check_choice, command, excerpt, note, option
from whacamole.models.files.atomic import check_writable
from whacamole.models.limits import BOUND_ITEMS, SEARCH_ITEMS
from whacamole.models.results.bound import DETERMINISTIC, Bound
from whacamole.models.results.tree_strategy import TreeStrategy
from whacamole.models.supervision import supervised
from whacamole.models.variants import Variant
from whacamole.models.variants.loading import VariantLike, load_variant
from whacamole.search.game.problem import ADVERSARIES
from whacamole.search.run import Run


@supervised()
def bound(
    *,
    on: VariantLike = "queue",
    items: int,
    steps: int | None = None,
    weights: WeightsLike | None = None,
    memoryless: bool = False,
    randomized: bool = False,
    adversary: str | None = None,
    seed: int | None = None,
    keep_searching: bool = False,
    certificate: str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    progress: OnProgress | None = None,
) -> Bound:
    """A ratio that no algorithm beats on a variant, with the adversary's strategy that forces it.

    The ratio is always proved. A better strategy may exist, unless the result's `upper` rules it out.

    Args:
        on: The variant, such as "queue+decremental".
        items: The most items in one play; against memoryless algorithms, the most pending at once.
        steps: The most steps in an instance; by default twice `items`.
        weights: The only weights allowed; by default all positive reals.
        memoryless: Whether to cover only algorithms that see nothing but the pending weights.
        randomized: Whether to cover randomized algorithms too.
        adversary: With `randomized`, "oblivious" (the default) or "adaptive".
        seed: The same seed repeats a search.
        keep_searching: Whether to go on until `time_limit` or Ctrl-C.
        certificate: A file to write for `check`, unless the search stops before it has a strategy.
        time_limit: Seconds after which it returns the best so far, as it does after Ctrl-C.
        progress: A function that is told from time to time how far the work has come.

    Examples:
        >>> result = bound(on="queue", items=2)
        >>> result.ratio
        (1+sqrt(5))/2
        >>> result.strategy.play("greedy").ratio >= PHI
        True
    """
    if adversary is not None and not randomized:
        raise InputError(
            "All adversaries are equally strong against a deterministic algorithm. "
            f"Add {option('randomized', True)}, or drop {option('adversary')}."
        )
    variant = load_variant(on)
    if memoryless and not randomized and variant.base.shows_deadlines and variant.longest:
        memoryless = False
        note(
            f"On {variant} deadlines draw nearer, so the adversary cannot show the same packets again. "
            "This is the bound for all deterministic algorithms, which covers memoryless ones."
        )
    _check_model(variant, "randomized" if randomized else "memoryless" if memoryless else None)
    if randomized or memoryless:
        _refuse(
            f"{option('memoryless')} or {option('randomized')}",
            {"seed": seed is not None, "keep_searching": keep_searching},
        )
    if certificate is not None:
        check_writable(certificate)
    run = Run(time_limit, progress)
    items, limit = to_size(items, steps, SEARCH_ITEMS if randomized or memoryless else BOUND_ITEMS)
    allowed = to_weights(weights, variant)
    variant.check_span(items)
    variant.check_playable(limit)
    if randomized:
        from whacamole.search.bounds.randomized.bound import randomized_bound
        from whacamole.search.bounds.randomized.instances import Allowance

        check_choice("adversary", "oblivious" if adversary is None else adversary, ADVERSARIES)
        allowance = Allowance(variant, items, limit, allowed, adversary == "adaptive")
        result = randomized_bound(allowance, run, memoryless=memoryless, may_repeat=steps is None)
    elif memoryless:
        from whacamole.search.bounds.memoryless.bound import memoryless_bound

        _refuse(f"{option('memoryless')}, whose adversary may repeat for ever", {"steps": steps is not None})
        result = memoryless_bound(variant, items, allowed, run)
    else:
        from whacamole.search.bounds.deterministic.bound import deterministic_bound

        seed = 0 if seed is None else to_seed(seed)
        result = deterministic_bound(variant, items, limit, allowed, seed, keep_searching, run)
    for strategy in [result.strategy, *(each for each in result.records.values() if each != result.strategy)]:
        if strategy:
            verify(Document(bound_certificate(strategy)))
    if certificate is not None:
        write_bound_certificate(result, certificate)
    return result


def _check_model(variant: Variant, kind: str | None) -> None:
    variant.refuse(
        variant.own, command("bound"), "its adversary moves step by step, and that judges whole instances"
    )
    if variant.lookahead and not variant.looks_at_deleted:
        ordering = [rule for rule in variant.rules if any(rule.weight_order(2))]
        variant.refuse(
            ordering, f"{command('bound')} with lookahead", "it orders the weights of all packets in sight"
        )
    if kind:
        subject = option(kind, True)
        variant.refuse(
            variant.additions, subject, "its strategies answer one pick a step, with nothing upcoming"
        )
        uncut = [rule for rule in variant.rules if not (rule.allows_cut or variant.base.shows_deadlines)]
        variant.refuse(uncut, f"{subject} on {variant.base}", "its adversary deletes items when it likes")


def _refuse(reason: str, given: Mapping[str, bool]) -> None:
    for name, is_given in given.items():
        if is_given:
            raise InputError(f"{option(name)} has no meaning with {reason}. Drop it.")


def read_bound(certificate: str | os.PathLike[str]) -> Bound:
    """The bound in a certificate against deterministic algorithms, to draw its strategy or to play it.

    Args:
        certificate: A file that `bound` wrote. It is verified first.

    Examples:
        >>> _ = bound(on="set", items=2, certificate="two.json")
        >>> read_bound("two.json").ratio
        2
    """
    document = Document(as_certificate(read_file(certificate), certificate, is_algorithm_given=True))
    if (kind := document["kind"].text()) != "strategy":
        raise InputError(
            f"{certificate} is of the kind {excerpt(kind)}. "
            f"Give a certificate that `bound` wrote without {option('memoryless')} or {option('randomized')}."
        )
    try:
        verify(document)
    except Rejected as rejection:
        raise InputError(f"{certificate} does not hold. {rejection} Write it again.") from None
    tree = read_strategy(document)
    return Bound(
        variant=tree.variant,
        items=tree.items,
        against=DETERMINISTIC,
        ratio=tree.ratio,
        weights=tuple(tree.weights.values()),
        strategy=TreeStrategy(tree),
        complete=True,
    )
