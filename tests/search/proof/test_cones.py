"""The cones of the prover, and the multipliers of certificates, against exact linear programming."""

import random

import pytest

from whacamole import PHI, Exact, sqrt
from whacamole.certificates.multipliers import Refuter
from whacamole.checker.upper.sums import Fact, contradict, plain, positive
from whacamole.models.cones.arithmetic import arithmetic_for
from whacamole.models.cones.cone import Hull
from whacamole.models.numbers.symbolic import Condition
from whacamole.search.lp.region import Region
from whacamole.search.proof.cones.guess import limit_of, rounded_up

SIZE = 4
CONSTANTS = ([Exact(2, 3)], [PHI], [PHI, sqrt(2)])


@pytest.mark.parametrize("seed", range(60))
def test_cuts_agree_with_linear_programming(seed):
    draw, constants = random.Random(seed), CONSTANTS[seed % 3]
    numbers = arithmetic_for(constants)
    hull = Hull(numbers, SIZE + 1)
    for at in range(SIZE):
        hull.add(numbers.axis(SIZE + 1, at))
    hull.add(numbers.opposite(numbers.axis(SIZE + 1, SIZE)))
    provers, facts, region = hull.cone(), tuple(map(positive, range(SIZE))), Region.of(SIZE)
    refuter = Refuter(uses_floats=bool(seed % 2))
    for at in range(SIZE):
        provers = provers.cut(numbers, numbers.axis(SIZE + 1, at), strict=True)
    forms = []
    for _ in range(10):
        fresh = [Exact(draw.choice([-1, 0, 1])) * draw.choice([1, 1, *constants]) for _ in range(SIZE)]
        # The opposite of an earlier form makes a tie, or leaves nothing.
        forms.append(
            form := [-each for each in draw.choice(forms)] if forms and draw.random() < 0.3 else fresh
        )
        strict, whole = draw.random() < 0.4, [*form, Exact(0)]
        more = (*facts, Fact({at: plain(by) for at, by in enumerate(form) if by}, strict))
        multipliers = refuter.multipliers(more)
        assert not multipliers or contradict(more, multipliers)
        parts = (
            provers.cut(numbers, numbers.vector(whole), strict=strict),
            None if multipliers else more,
            region.where([Condition(tuple(term for term in enumerate(form) if term[1]), strict)]),
        )
        assert len({part is None for part in parts}) == 1
        if parts[0]:
            provers, facts, region = parts
    hull = Hull(numbers, SIZE + 1)
    inner = numbers.vector([*region.point, Exact(-1)])
    for ray in (inner, *provers.rays):
        hull.add(ray)
    assert set(hull.cone().rays) == set(provers.rays)


def test_the_limit_of_a_geometric_sequence_among_other_rays():
    rays = [(Exact(1), 1 - PHI**-k, 3 - Exact(1, 2) ** k) for k in range(1, 5)]
    rays.insert(2, (Exact(1), Exact(7), Exact(0)))
    assert limit_of(rays) == (1, 1, 3)
    assert limit_of(rays[1:]) is None


def test_a_lead_is_rounded_up_to_a_simple_one():
    assert rounded_up((Exact(2), Exact(1), -1 - PHI**-30)) == (1, Exact(1, 2), Exact(-1, 2))
