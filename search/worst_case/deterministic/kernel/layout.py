"""The arrays that the compiled walk reads and writes. Each layout is described here and nowhere else."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from whacamole.search.native.arrays import Floats, Ints, SmallInts


class GameArrays(NamedTuple):
    """The part of the game that has been expanded so far. Entries are only ever added."""

    nodes: SmallInts
    edges: SmallInts
    rows: Ints
    """A condition: (START, END) in `terms`, and STRICT. Unless GAP is NO_GAP, it bounds LIGHT by HEAVY."""
    terms: SmallInts
    """(VARIABLE, COEFFICIENT)."""
    lists: SmallInts
    """Lists of variables, each preceded by its length."""
    values: Floats
    """Each coefficient, rounded."""
    residues: Ints
    """[coefficient, i]: its residue modulo `primes[i]`."""
    heights: Floats
    """For each coefficient, a DENOMINATOR and a bound on its CONJUGATES."""
    primes: Ints
    degree: int
    """That of a number field which holds all coefficients."""


# Columns of `nodes`. PENDING is the bit set of variables pending for the algorithm, and HOPE that of those
# pending for the adversary. LEMMA numbers the lemma on the restarted position. Where the algorithm is to
# reply, there is also one for each reply, numbered from REPLY_LEMMAS on. UNEXAMINED holds the variables
# for which IGNORED is yet to be filled in on those replies. ENDGAME is a node whose one edge leads there.
KIND, SERIAL, FIRST_EDGE, EDGE_COUNT, LEMMA, REPLY_LEMMAS, ENDGAME, PENDING, HOPE, CLOSED, UNEXAMINED = range(
    11
)
NODE_COLUMNS = 11
PASSING, BOUNDED, REPLIED, OVER, FAULT = range(5)
NOT_LOOKED_UP = -1
NOT_EXPANDED = 2**31 - 1

# Columns of `edges`. SCOPE and SOURCES point into `lists`. IGNORED is the bit set of variables that could
# arrive a step later without changing this reply. DEADLINE is that of an arriving packet. The rest is as in
# `Move`. An IDLE step is played only for the sake of packets that the adversary alone can collect.
TARGET, COST, COLLECTED, TAKEN, FIRST_ROW, END_ROW, SCOPE, SOURCES, IGNORED, DEADLINE = range(10)
EDGE_COLUMNS = 10
FREE, AN_ITEM, A_STEP, OVERTIME, IDLE = range(5)

START, END, STRICT, LIGHT, HEAVY, GAP = range(6)
ROW_COLUMNS = 6
NO_GAP = 2**60
VARIABLE, COEFFICIENT = range(2)
ONE_COEFFICIENT, MINUS_ONE_COEFFICIENT = range(2)
DENOMINATOR, CONJUGATES = range(2)
HEIGHT_COLUMNS = 2


class ConeArrays(NamedTuple):
    """The conditions along the current path, on n weights. The first n say that each is positive."""

    rows: SmallInts
    terms: SmallInts
    factors: Floats
    """The rounded coefficient of each term."""
    tableaux: Floats
    """[level, i, j]: entry i of ray j. Column n is the current vertex, and row n holds each ray's sum."""
    tight: SmallInts
    """[level, j]: the row that ray j raises by 1; it keeps the other tight rows as they are."""
    slopes: Floats
    """Scratch: [0] how fast each ray raises one row, and [1] the sum of the sizes of the terms in that."""
    support: SmallInts
    """Scratch: the rays that a certificate uses."""
    modular: Ints
    """Scratch: rows modulo a prime."""
    gaps: Ints
    """[depth, a, b]: see pairs.py."""
    powers: Floats
    """The factors that gaps are rounded up to: see charging.py."""
    funds: Floats
    """Scratch: the multiple of each weight that is left to spend."""


class Stack(NamedTuple):
    frames: Ints
    """One for each position on the current path."""
    names: SmallInts
    """[depth, variable of that position]: the weight's index in the cone."""
    packets: Ints
    """For each weight, the CLOCK at which its packet is DUE, and the bit set of weights AHEAD of it."""
    route: SmallInts
    """The first ROUTE_LENGTH moves to take."""
    state: Ints
    verdicts: NDArray[np.int8]
    """[lemma, items left, steps played]: UNKNOWN, HOLDS or FAILS at the current ratio."""


# Columns of `frames`. NEXT_EDGE is ENTERING until the position's own bounds have been applied. GAIN and OPT
# are bit sets of weights. ROWS counts the cone's rows. LEVEL names a tableau whose vertex obeys the first
# SOLVED of them, and BOUND is the last bound.
# UNNOTICED is the bit set of weights that have arrived in this step and made no difference yet. WANTED is
# that of those pending for the adversary, and GIVEN_UP that of those it lost with the last move. GAPS is the
# depth at which `gaps` last changed. CLOCK counts the adversary's turns, where no edge does. In an
# endgame, TRIED and PAYING are the weights that replies have collected, and those that settled the bound.
NODE, NEXT_EDGE, ITEMS_LEFT, STEPS_PLAYED, WEIGHTS, GAIN, OPT, ROWS, LEVEL, BOUND, UNNOTICED = range(11)
WANTED, GIVEN_UP, GAPS, CLOCK, SOLVED, TRIED, PAYING = range(11, 18)
FRAME_COLUMNS = 18
ENTERING = -1
DUE, AHEAD = range(2)
UNKNOWN, HOLDS, FAILS = range(3)

# Entries of `state`. The walk stays below the first FIXED moves of the route. It looks for OPT − R·ALG > 0,
# or ≥ 0 unless MUST_EXCEED; MINUS_RATIO and ONE_MINUS_RATIO are the coefficients −R and 1 − R.
# Nodes with a SERIAL above EXPANSIONS were expanded after the game's arrays were handed out. An endgame
# that is under way began at the depth ENDGAME_ROOT, and has ENDGAME_MOVES left.
DEPTH, ROUTE_LENGTH, FIXED, STEP_LIMIT, FUEL, IN_LEMMA, USE_RESTART, USE_CEILING = range(8)
USE_RESTART_BY_REPLY, MUST_EXCEED, MINUS_RATIO, ONE_MINUS_RATIO = range(8, 12)
VISITED, CUT_BY_RESTART, CUT_BY_REPLY, CUT_BY_CEILING, CUT_AS_EARLY, UNDECIDED = range(12, 18)
USE_PAIR_BOUNDS, USE_BEST_SCHEDULE, IMPLICIT_PICKS, USE_EARLIEST_FIRST, USE_NEVER_IDLE = range(18, 23)
CUT_BY_PAIRS, CUT_BY_SCHEDULE, PICKS_MADE, USE_CHARGING, CUT_BY_CHARGING, EXPANSIONS = range(23, 29)
USE_ENDGAME, ENDGAME_ROOT, ENDGAME_MOVES, CUT_BY_ENDGAME = range(29, 33)
STATE_ENTRIES = 33
NO_ENDGAME = -1

# Why the walk returns. Each but FINISHED concerns the frame at DEPTH, and the walk can go on from there.
FINISHED, PAUSED, NEEDS_EDGES, NEEDS_LEMMA, NEEDS_REPLY_LEMMA, NEEDS_EXAMINING, NEEDS_ENDGAME, CANDIDATE = (
    range(8)
)
# What entering a frame may lead to, besides those.
GO_ON, BACK = -1, -2

# What solving a cone's conditions shows.
INHABITED, EMPTY, UNCLEAR = range(3)
# What a bound on one weight by another adds to the gaps.
NEW, IMPLIED, CONTRADICTED = 1, 0, -1
