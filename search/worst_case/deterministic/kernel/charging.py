"""charging: refutes w(opt) − R·w(gain) ≥ 0 by a charging argument, which is far cheaper than an LP.

Each item that the algorithm collects has R times its weight to spend, less its own share of OPT. If the gaps
say w_a ≤ f·w_b, then b pays for a part x of a by spending f·x. Once all of OPT is paid for, the sum is
negative. The choice of who pays is greedy, so a failure shows nothing, and the simplex method decides.
"""

import numpy as np

from whacamole.search.worst_case.deterministic.kernel import layout as at
from whacamole.search.worst_case.deterministic.kernel.bits import lowest
from whacamole.search.worst_case.deterministic.kernel.layout import ConeArrays, GameArrays, Stack
from whacamole.search.worst_case.deterministic.kernel.pairs import OCTAVE

# A gap is rounded up to the next of these factors, 256 to an octave. That covers what strict links took off.
_MIDDLE, _STEP = 2048, OCTAVE // 256
_WIDEST = (_MIDDLE - 2) * _STEP
FACTORS = 2.0 ** (np.arange(1 - _MIDDLE, _MIDDLE + 1) / 256)
# Far more than all rounding below: at most 17² payments, at factors from 2⁻⁸ to 2⁸.
_MARGIN = 1e-9


def is_paid_for(graph: GameArrays, cone: ConeArrays, stack: Stack, depth: int, opt: int, gain: int) -> bool:
    known, funds = stack.frames[depth, at.GAPS], cone.funds
    ratio = -graph.values[stack.state[at.MINUS_RATIO]] * (1 - _MARGIN)
    # Written so that a NaN fails too.
    if not (gain and ratio > 1):
        return False
    payers = gain
    while payers:
        funds[lowest(payers)] = ratio - (opt >> lowest(payers) & 1)
        payers &= payers - 1
    # The items that few can pay for go first, so each is listed by its number of payers.
    unpaid, counts = opt & ~gain, 0
    while unpaid:
        item, payers, count = lowest(unpaid), gain, 0
        while payers:
            count += cone.gaps[known, item, lowest(payers)] < _WIDEST
            payers &= payers - 1
        if not count:
            return False
        cone.support[count - 1] = (cone.support[count - 1] if counts >> count - 1 & 1 else 0) | 1 << item
        counts |= 1 << count - 1
        unpaid &= unpaid - 1
    while counts:
        unpaid = cone.support[lowest(counts)]
        while unpaid:
            gain = _pay(cone, known, lowest(unpaid), gain)
            if not gain:
                return False
            unpaid &= unpaid - 1
        counts &= counts - 1
    return True


def _pay(cone: ConeArrays, known: int, item: int, payers: int) -> int:
    """Charges the item to those who pay least for it. Returns the payers with funds left, or else 0."""
    owed = 1 + _MARGIN
    while True:
        payer, least, left = -1, _WIDEST, payers
        while left:
            if cone.gaps[known, item, lowest(left)] <= least:
                payer, least = lowest(left), cone.gaps[known, item, lowest(left)]
            left &= left - 1
        if payer < 0:
            return 0
        factor = cone.powers[max((least + _STEP // 2) // _STEP + _MIDDLE, 0)]
        if owed * factor < cone.funds[payer]:
            cone.funds[payer] -= owed * factor
            return payers
        owed -= cone.funds[payer] / factor
        payers ^= 1 << payer
