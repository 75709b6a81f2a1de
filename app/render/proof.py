"""A proof as text and as JSON."""

from dataclasses import asdict

from whacamole.models.files.writer import instance_json
from whacamole.models.numbers.decimals import exact_and_decimal
from whacamole.models.numbers.exact import Exact
from whacamole.models.protocol.constants import titled
from whacamole.models.results.proof import Pattern, Proof
from whacamole.render.adaptive_witness import strategy_json, strategy_text
from whacamole.render.assumes import assumes_lines
from whacamole.render.media.numbers import number_json, settings_json
from whacamole.render.media.text import counted, printable
from whacamole.render.potentials import potentials_text
from whacamole.render.replay import timeline
from whacamole.render.scope import weights_text


def proof_json(proof: Proof) -> dict[str, object]:
    return {
        "algorithm": proof.algorithm,
        "parameters": settings_json(proof.parameters),
        "variant": proof.variant,
        "weights": proof.weights and [number_json(weight) for weight in proof.weights],
        "verdict": proof.verdict,
        "assumes": list(proof.assumes),
        "claim": number_json(proof.claim),
        "upper": number_json(proof.upper),
        "lower": number_json(proof.lower),
        "attained": proof.attained,
        "reason": proof.reason,
        "exhausted": proof.exhausted,
        "exhausted_steps": proof.exhausted_steps,
        "exhausted_deadline": proof.exhausted_deadline,
        "states": proof.states,
        "widths": [
            {"width": each.width, "lower": number_json(each.lower), "upper": number_json(each.upper)}
            for each in proof.widths
        ],
        "adversary": proof.adversary,
        "randomized": proof.randomized,
        "searched_weights": proof.searched_weights and list(map(number_json, proof.searched_weights)),
        "witness": strategy_json(proof.strategy)
        if proof.strategy
        else proof.replay and instance_json(proof.replay.instance),
        "on_contenders": proof.on_contenders
        and {"upper": number_json(proof.on_contenders.upper), "line": proof.on_contenders.line},
        "pattern": proof.pattern and _pattern_json(proof.pattern),
        "potentials": [asdict(each) for each in proof.potentials],
        "lemma": proof.lemma and asdict(proof.lemma),
    }


def _pattern_json(pattern: Pattern) -> dict[str, object]:
    return {
        "instance": instance_json(pattern.replay.instance),
        "rounds": pattern.rounds,
        "first_round": {"first": pattern.first_round[0], "last": pattern.first_round[-1]},
        "factor": number_json(pattern.factor),
        "ratio": number_json(pattern.ratio),
    }


def proof_text(proof: Proof) -> str:
    weights = weights_text(proof.weights)
    sizes = "length and width" if proof.is_for_any_width else "length"
    subject = printable(f"{titled(proof.algorithm, proof.parameters)} on {proof.variant}")
    subject += f", against the {proof.adversary} adversary" * proof.randomized
    lines = [subject, f"instances of any {sizes}, {weights}", *_verdict(proof)]
    if proof.randomized and proof.states:
        lines.append("the upper bound holds against the adaptive adversary, and so against the oblivious one")
    heading = "\n".join([*lines, *assumes_lines(proof.assumes)])
    return "\n\n".join(filter(None, [heading, _evidence(proof), potentials_text(proof)]))


def _verdict(proof: Proof) -> list[str]:
    lower = exact_and_decimal(proof.lower)
    how = _how_reached(proof)
    if not isinstance(proof.lower, Exact):
        at_least = "the ratio is unbounded"
    elif proof.lower == proof.upper:
        at_least = f"the ratio is exactly {lower}{how}"
    else:
        at_least = f"the ratio is at least {lower}{how}"
    if proof.verdict == "refuted":
        return [
            f"refuted: {'a strategy' if proof.strategy else 'an instance'} exceeds {proof.claim}",
            at_least,
        ]
    invariant = [f"the invariant has {counted(proof.states, 'state')}"] if proof.states else []
    if proof.verdict == "proved":
        if proof.claim is None:
            return [f"proved: {at_least}", *invariant]
        if proof.randomized and proof.upper not in (proof.claim, proof.lower):
            invariant.insert(0, f"the ratio is at most {exact_and_decimal(proof.upper or proof.claim)}")
        what = "strategy" if proof.randomized and proof.adversary == "adaptive" else "instance"
        return [f"proved: no {what} exceeds {exact_and_decimal(proof.claim)}", at_least, *invariant]
    lines = list(map(printable, f"unknown: {proof.reason}".split("\n")))
    if proof.witness:
        lines.append(at_least)
    if proof.upper is not None:
        lines.append(f"the ratio is at most {exact_and_decimal(proof.upper)}, proved")
    if changed := proof.on_contenders:
        lines.append(
            f"a changed rule is proved to have a ratio of at most {exact_and_decimal(changed.upper)}"
        )
        lines.append(f"for its certificate, make this the first line and prove again: {changed.line}")
    for each in proof.widths:
        bound = "exactly" if each.lower == each.upper else "at most"
        lines.append(f"at width {each.width} it is {bound} {exact_and_decimal(each.upper)}, proved")
    if proof.widths:
        narrowed = printable(f"{proof.variant}+width{proof.widths[-1].width}")
        lines.append(f"width is the most items active at once; for a certificate, prove it on {narrowed}")
    if proof.exhausted:
        lines.append(f"the bounded search covered every instance of {_searched(proof)}")
    return lines


def _how_reached(proof: Proof) -> str:
    """A longer instance than the bounded search covered may attain a ratio that the witness only nears."""
    if proof.attained:
        return ", attained"
    if proof.strategy:
        return ", approached as the strategy's weights close in"
    if proof.pattern:
        return ", approached by ever longer instances"
    return f"; no instance of {_searched(proof)} attains it" if proof.exhausted else ""


def _searched(proof: Proof) -> str:
    weights = f", {weights_text(proof.searched_weights)}" * bool(proof.searched_weights)
    return f"up to {counted(proof.exhausted, 'item')} and {proof.exhausted_steps} steps{weights}"


def _evidence(proof: Proof) -> str:
    if not (replay := proof.replay):
        return strategy_text(proof.strategy) if proof.strategy else ""
    size = counted(len(replay.instance.items), "item")
    heading = f"witness: {size}, replayed to {exact_and_decimal(replay.ratio)}"
    if not (pattern := proof.pattern):
        return f"{heading}\n{timeline(replay, None if replay.ratio == proof.lower else proof.limit)}"
    first, last = pattern.first_round[0], pattern.first_round[-1]
    steps = f"step {first}" if first == last else f"steps {first} to {last}"
    weights = (
        "the same weights" if pattern.factor == 1 else f"weights near {pattern.factor} times the last round's"
    )
    return (
        f"pattern: repeat {steps}, each round with {weights}\n"
        f"with {pattern.rounds} rounds it replays to {exact_and_decimal(pattern.replay.ratio)}\n"
        f"{timeline(pattern.replay)}\n\n{heading}; --save writes it to a file"
    )
