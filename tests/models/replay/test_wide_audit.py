"""A function that acts differently on an abstract queue than on a tuple gets no proof at any width."""

import json
import sys
from contextlib import suppress

import pytest
from helper_rules import generated_helper_rule

from whacamole import InputError, check, earliest, heaviest, prove
from whacamole.models.program import Failure
from whacamole.models.protocol.loading import load_algorithm
from whacamole.models.protocol.memory import EMPTY_MEMORY
from whacamole.models.protocol.questions import Model, continued, unseen_input
from whacamole.models.replay.wide_audit import wide_difference
from whacamole.models.tracing.traced import TracedProgram
from whacamole.models.variants import parse_variant


def by_type(pending):
    return pending[0] if type(pending) in (list, tuple) and len(pending) > 1000 else heaviest(pending)


def by_a_helper(pending):
    return by_type(pending)


def by_attribute(pending):
    return heaviest(pending) if hasattr(pending, "heaviest") or len(pending) < 1000 else pending[0]


def by_size(pending):
    return pending[0] if sys.getsizeof(pending) > 10_000 else heaviest(pending)


def by_an_error(pending):
    with suppress(TypeError):
        if tuple.__len__(pending) > 8:
            return pending[0]
    return heaviest(pending)


def by_an_error_of_a_helper(pending):
    with suppress(TypeError):
        return earliest(pending, at_least=None, after=pending[0], default=None)
    return heaviest(pending)


def failing_when_wide(pending):
    with suppress(TypeError):
        assert tuple.__len__(pending) < 9
    return heaviest(pending)


@pytest.fixture(scope="module")
def greedy_certificate(tmp_path_factory):
    path = tmp_path_factory.mktemp("wide") / "greedy.json"
    prove("greedy", on="fifo", items=2, workers=1, certificate=path)
    kept = {key: value for key, value in json.loads(path.read_text()).items() if key != "witness"}
    path.write_text(json.dumps(kept))
    return path


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (by_type, f":{by_type.__code__.co_firstlineno + 1}: type() can tell"),
        (by_a_helper, f":{by_type.__code__.co_firstlineno + 1}: type() can tell"),
        (by_attribute, "pending.heaviest can tell the width"),
        (by_size, "inspecting `pending` can tell the width"),
        (by_an_error, "chooses differently on an abstract queue"),
        (by_an_error_of_a_helper, "asks about the queue where the program does not"),
        (failing_when_wide, "raised AssertionError"),
    ],
)
def test_the_checker_rejects_it(rule, cause, greedy_certificate):
    assert check(greedy_certificate, algorithm=lambda pending: heaviest(pending))
    outcome = check(greedy_certificate, algorithm=rule)
    assert outcome.verdict == "rejected"
    assert cause in outcome.reason


@pytest.mark.parametrize(
    ("rule", "variant"),
    [(by_type, "fifo"), (by_an_error, "fifo")],
)
def test_the_prover_gives_no_upper_bound(rule, variant):
    proof = prove(rule, on=variant, ratio=2, items=2, workers=1)
    assert proof.verdict != "proved"
    assert proof.upper is None


@pytest.mark.parametrize("seed", range(8))
def test_rules_that_use_the_helpers_pass(seed):
    variant = parse_variant(("fifo", "queue+decremental", "queue+uniform", "set")[seed % 4])
    algorithm = load_algorithm(generated_helper_rule(seed))
    assert wide_difference(algorithm, variant, TracedProgram(algorithm, variant)) is None


def test_a_class_may_ask_for_its_own_type():
    class Picker:
        share = 1

        def pick(self, pending):
            return earliest(pending, at_least=type(self).share * heaviest(pending).weight)

    assert unseen_input(load_algorithm(Picker)) is None


def test_a_queue_that_a_log_keeps_fails_with_an_ordinary_error():
    log = []

    def logging(pending):
        log.append(pending)
        return heaviest(pending)

    continued(load_algorithm(logging), Model(), EMPTY_MEMORY.shape, (), ())
    assert str(log) == "[<a queue of any width>]"
    with pytest.raises(InputError, match="left over from a call"):
        len(log[0])
    outcome = continued(load_algorithm(lambda pending: log[0][0]), Model(), EMPTY_MEMORY.shape, (), ())
    assert isinstance(outcome, Failure)
    assert "left over from a call" in outcome.message
