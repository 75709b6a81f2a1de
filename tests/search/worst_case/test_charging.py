"""What the rule `charging` refutes, exact linear programming refutes too."""

import random
from fractions import Fraction
from types import SimpleNamespace

import numpy as np

from whacamole import PHI, Exact
from whacamole.models.numbers.exact import ONE
from whacamole.models.numbers.symbolic import Condition
from whacamole.search.game.pruning import Pruning
from whacamole.search.lp.region import Region, highest_ratio
from whacamole.search.worst_case.deterministic.kernel import layout as at
from whacamole.search.worst_case.deterministic.kernel.charging import is_paid_for
from whacamole.search.worst_case.deterministic.kernel.cursor import Cursor
from whacamole.search.worst_case.deterministic.kernel.pairs import gap_of, learn

FACTORS = (ONE, ONE, PHI, 1 / PHI, Exact(2), Exact(2, 3), Exact(1, 10**4), Exact(255), Exact(300))


def test_it_refutes_no_ratio_that_is_reached_and_most_that_are_not():
    draw, size, refuted = random.Random(1), 5, []
    for _ in range(300):
        cursor = Cursor(size, 1, 1, Pruning())
        cursor.frames[0, at.WEIGHTS], conditions = size, []
        for _ in range(9):
            (light, heavy), factor = draw.sample(range(size), 2), draw.choice(FACTORS)
            new = Condition(tuple(sorted([(light, -ONE), (heavy, factor)])), strict=draw.random() < 0.5)
            if Region.of(size, [*conditions, new]):
                conditions.append(new)
                learn(cursor.cone, cursor, 0, light, heavy, gap_of(factor, strict=new.strict))
        opt, gain = draw.randrange(1, 2**size), draw.randrange(1, 2**size)
        sums = [tuple((each, ONE) for each in range(size) if bits >> each & 1) for bits in (opt, gain)]
        highest = highest_ratio(size, conditions, *sums)[0]

        def refutes(ratio, cursor=cursor, opt=opt, gain=gain):
            return is_paid_for(
                SimpleNamespace(values=np.array([-float(ratio)])), cursor.cone, cursor, 0, opt, gain
            )

        assert not refutes(min(highest, 10**6))
        if 1 <= highest < 100:
            refuted.append(refutes(highest * Fraction(11, 10)))
    assert sum(refuted) > 0.7 * len(refuted) > 50
