"""The memoryless rule for span 4: its definition, its ratio, and the certificate that ships with it."""

import pytest
from support import ROOT, instance

from whacamole import PHI, check, prove, replay, worst_case

RULE, VARIANT = "span4-memoryless", "packets+span4"


@pytest.mark.parametrize(
    ("deadline", "least", "others"),
    [
        pytest.param(1, 87, [(100, 2), (80, 2)], id="a against b + b2/2"),
        pytest.param(1, 81, [(100, 2), (90, 3)], id="a against b + c/3"),
        pytest.param(1, 81, [(100, 3), (90, 3)], id="a against c + c2/3"),
        pytest.param(1, 48, [(30, 3), (100, 4)], id="a against (c + 2d)/3"),
        pytest.param(2, 90, [(100, 3), (90, 3)], id="b against c + c2/2"),
        pytest.param(2, 62, [(100, 4)], id="b against d"),
        pytest.param(3, 80, [(40, 3), (100, 4)], id="c + c2/2 against d"),
    ],
)
def test_the_least_weight_that_is_sent_at_once(deadline, least, others):
    def first_pick(weight):
        items = [(weight, 1, deadline), *((other, 1, last) for other, last in others)]
        return replay(RULE, instance(VARIANT, *items)).picks[0].item

    assert first_pick(least) == "a" != first_pick(least - 1)


def test_it_sends_a_packet_beyond_span_4():
    assert replay(RULE, instance("packets", (1, 1, 5), (2, 1, 6))).gain == 3


def test_a_search_finds_phi():
    result = worst_case(RULE, on=VARIANT, items=4, workers=1)
    assert (result.ratio, result.complete) == (PHI, True)


def test_its_certificate_proves_phi_of_this_function():
    result = check(ROOT / "docs" / "certificates" / "span4-memoryless.json")
    assert result.ok
    assert result.statement.startswith(
        f"{RULE} has a ratio of at most (1+sqrt(5))/2 on every instance of {VARIANT},"
    )


@pytest.mark.slow
def test_prove_finds_that_proof():
    assert prove(RULE, on=VARIANT, ratio=PHI, items=2, workers=1).verdict == "proved"
