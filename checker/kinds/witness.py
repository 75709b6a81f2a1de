"""A lower bound: on one instance of the variant, the ratio reaches a claimed value."""

from whacamole.checker.claims import check_ratio, check_scope, outside
from whacamole.checker.document import Document, Rejected, read_items
from whacamole.checker.gains import optimal_gain, ratio_in_words
from whacamole.checker.subject import named_algorithm, named_rival, named_variant, title
from whacamole.models.instance import Entry, Instance, total_weight
from whacamole.models.protocol.algorithm import Algorithm, RandomizedError
from whacamole.models.replay.expectation import Expectation
from whacamole.models.replay.simulate import simulate
from whacamole.models.variants import Variant


def verify(document: Document) -> str:
    items, variant = read_items(document["witness"]), named_variant(document)
    algorithm, rival = named_algorithm(document), named_rival(document)
    sentence = f"{title(algorithm)} has {_replayed(document, algorithm, variant, items, rival)}"
    sentence += f" versus {title(rival)}" if rival else ""
    sentence += f" on an instance of {variant} with {len(items)} item{'s' * (len(items) > 1)}"
    claim = document.get("exceeds")
    return f"{sentence}, so {claim.number()} does not hold." if claim else f"{sentence}."


def also_witnessed(document: Document, algorithm: Algorithm, variant: Variant, most_items: int | None) -> str:
    """The sentence for an upper bound's witness, if it has one. It must be among the instances covered."""
    if not (witness := document.get("witness")):
        return ""
    items = read_items(witness)
    if variant.base.shows_deadlines and most_items:
        reach = variant.reach(most_items)
        if any(item.last - item.first >= reach for item in items):
            raise outside(f"a deadline lies more than {reach} steps ahead")
    return f" One of them has {_replayed(document, algorithm, variant, items)}."


def _replayed(
    document: Document,
    algorithm: Algorithm,
    variant: Variant,
    items: list[Entry],
    rival: Algorithm | None = None,
) -> str:
    """The instance's ratio in words, if all that the document claims of it holds."""
    own = document["witness"].get("variant")
    for each in (
        [variant, own.variant(additions=True)]
        if own and own.value not in (variant.name, document["variant"].value)
        else [variant]
    ):
        if broken := each.violation(items):
            raise Rejected(f"The witness is no instance of {each}: item {broken.item.name} {broken.cause}")
    check_scope(document, variant, items)
    instance, weights = Instance(tuple(items), variant.name), {item.name: item.weight for item in items}
    try:
        gain, how = total_weight([weights[pick.item] for pick in simulate(algorithm, instance)]), ""
    except RandomizedError:
        gain, how = Expectation(algorithm, instance).gain, " in expectation"
    if rival:
        opt = total_weight([weights[pick.item] for pick in simulate(rival, instance)])
    else:
        opt = optimal_gain(items, variant.opt_picks)
    if not (opt or gain):
        raise Rejected("Neither algorithm collects anything on the witness, so it has no ratio.")
    check_ratio(document, opt, gain)
    return ratio_in_words(opt, gain) + how * bool(gain)
