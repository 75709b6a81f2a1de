"""Lower bounds against algorithms that see only the pending weights."""

import json
from contextvars import ContextVar
from fractions import Fraction
from functools import cache
from itertools import count, product

import pytest
from support import run, run_json

import whacamole
from whacamole import PHI, InputError, check, replay
from whacamole.models.numbers.decimals import decimal
from whacamole.models.numbers.exact import Exact
from whacamole.models.strategies.repetition import Punishment
from whacamole.models.variants import parse_variant


@cache
def found(on, items, weights=None):
    return whacamole.bound(memoryless=True, on=on, items=items, weights=weights)


def verdict(tmp_path, certificate):
    (path := tmp_path / "bound.json").write_text(json.dumps(certificate))
    return check(path)


@pytest.mark.parametrize(
    ("items", "ratio"), [(2, "1.6180340"), (3, "1.7548777"), (4, "1.8191725"), (8, "1.9115924")]
)
def test_queue(items, ratio):
    result = found("queue", items)
    assert result.complete and result.upper is None
    assert decimal(result.ratio) == ratio
    # Weights that rise by a constant factor give the root of R(R − 1)^(N − 1) = 1.
    assert float(result.ratio * (result.ratio - 1) ** (items - 1)) == pytest.approx(1, abs=1e-7)


def test_algebraic_ratios():
    assert found("queue", 2).ratio == PHI
    assert found("queue", 3).polynomial == (-1, 1, -2, 1)
    assert list(found("queue", 4).records) == [1, 2, 3, 4]


VARIANTS = {
    "set": "2.0000000",
    "set+span1": "1.0000000",
    "fifo": "1.6180340",
    "queue+monotone": "1.8191725",
    "queue+increasing": "1.7548777",
    "queue+uniform": "1.0000000",
    "queue+span2": "1.6180340",
    "queue+span10": "1.6609359",
    "queue+width1": "1.0000000",
    "queue+width8": "1.6903247",
    "queue": "1.8191725",
}


@pytest.mark.parametrize(("variant", "ratio"), VARIANTS.items())
def test_every_choice_is_punished_in_a_replay(variant, ratio, tmp_path):
    result = found(variant, 4)
    assert decimal(result.ratio) == ratio
    assert verdict(tmp_path, result.strategy.certificate()).ok
    for place in range(len(result.weights)):
        sizes = []

        def stubborn(pending, place=place, sizes=sizes):
            sizes.append(len(pending))
            return pending[min(place, len(pending) - 1)]

        played = result.strategy.play(stubborn)
        assert played.ratio >= result.ratio * Fraction(999, 1000)
        assert max(sizes) <= 4
        assert replay(stubborn, played.instance, on=variant).ratio == played.ratio
    assert result.strategy.play(lambda pending: None).ratio == float("inf")


def test_the_command_writes_a_certificate_and_an_instance(tmp_path):
    certificate, saved = tmp_path / "bound.json", tmp_path / "edf.json"
    files = ("--certificate", certificate, "--against", "edf", "--save", saved)
    ratio = run_json("bound", "--on", "queue", "--items", 3, "--memoryless", *files)["ratio"]["value"]
    assert run("check", certificate).exit_code == 0
    assert 0.999 * ratio <= run_json("replay", "edf", saved)["ratio"]["value"] < ratio


def test_more_rounds_come_closer():
    strategy = found("queue", 3).strategy
    ratios = [strategy.play("edf", rounds=rounds).ratio for rounds in (1, 5, 50)]
    assert ratios[0] < ratios[1] < ratios[2] < strategy.ratio


def test_only_memoryless_algorithms_are_played():
    strategy, calls = found("queue", 3).strategy, count()
    with pytest.raises(InputError, match="sees more than"):
        strategy.play("dec-que-efh")
    with pytest.raises(InputError, match="sees more than"):
        strategy.play(lambda pending: pending[-1 if next(calls) else 0])
    unseen_calls = ContextVar("unseen", default=count()).get  # noqa: B039
    with pytest.raises(InputError, match="not deterministic"):
        strategy.play(lambda pending: pending[-1 if next(unseen_calls()) else 0])


def test_given_weights_match_brute_force():
    values = [4, 5, 7, 9]

    def forced(weights):
        return min(
            Fraction(max(max(weights), weight + max(weights[:at], default=0)), weight)
            for at, weight in enumerate(weights)
        )

    result = found("queue", 4, "4,5,7,9")
    assert result.ratio == max(forced(each) for size in range(1, 5) for each in product(values, repeat=size))
    assert set(result.weights) <= set(values)


def test_many_given_weights_reach_the_strategy_of_the_paper():
    assert found("queue", 6, "5,6,7,8,9,10").ratio >= Fraction(11, 6)


@pytest.mark.parametrize(
    ("variant", "cause"), [("packets", "deadlines"), ("set+decremental", "nothing to repeat")]
)
def test_senseless_variants_are_refused(variant, cause):
    with pytest.raises(InputError, match=cause):
        whacamole.bound(memoryless=True, on=variant, items=3)


def test_interruption_keeps_the_best_so_far():
    def interrupt(progress):
        if "4 pending" in progress.activity:
            raise KeyboardInterrupt

    result = whacamole.bound(memoryless=True, on="queue", items=9, progress=interrupt)
    assert not result.complete
    assert decimal(result.ratio) == "1.7548777"


def test_a_set_shows_what_stays_before_what_arrives():
    weights = [Exact(1)] * 3
    assert "same order" in Punishment(1, (0,), 0, None).flaw(parse_variant("set"), weights)
    assert Punishment(2, (1,), 1, None).flaw(parse_variant("set"), weights) is None


def with_answer(certificate, **changes):
    first, second, third = certificate["answers"]
    return {**certificate, "answers": [first, {**second, **changes}, third]}


@pytest.mark.parametrize(
    ("forge", "reason"),
    [
        (lambda good: {**good, "ratio": "1.7549"}, "below"),
        (lambda good: {**good, "answers": good["answers"][1:]}, "no answer"),
        (lambda good: {**good, "weights": good["weights"][::-1]}, "below"),
        (lambda good: {**good, "variant": "fifo"}, "fifo forbids"),
        (lambda good: {**good, "variant": "queue+decremental"}, "decremental forbids"),
        (lambda good: {**good, "variant": "queue+width1000"}, "for ever"),
        (lambda good: {**good, "variant": "queue+span1000"}, "for ever"),
        (lambda good: {**good, "variant": "packets"}, "deadlines"),
        (lambda good: with_answer(good, takes=2), "does not delete"),
        (lambda good: with_answer(good, takes=2, deleted=[2]), "same order"),
        (lambda good: with_answer(good, rounds=100), "below"),
    ],
)
def test_false_certificates_are_rejected(forge, reason, tmp_path):
    result = verdict(tmp_path, forge(found("queue", 3).strategy.certificate()))
    assert not result.ok
    assert reason in result.reason


@pytest.mark.parametrize(
    "forge",
    [
        lambda good: {**good, "weights": []},
        lambda good: {**good, "weights": ["0", "1", "2"]},
        lambda good: with_answer(good, rounds=0),
        lambda good: with_answer(good, deleted=[3]),
    ],
)
def test_malformed_certificates_are_refused(forge, tmp_path):
    with pytest.raises(InputError, match="malformed"):
        verdict(tmp_path, forge(found("queue", 3).strategy.certificate()))
