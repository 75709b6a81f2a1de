"""Every default and limit on size that users meet. This file imports nothing, so that help stays quick."""

CACHE_MEGABYTES = 2000
"""The default size of a search's caches, in megabytes."""
HUNT_ROUNDS = 3
"""The default number of rounds of `hunt`."""
TUNE_HUNT_ITEMS = 12
"""The least default number of items in the hunt that ends `tune`."""
TABLE_ITEMS = 4
"""The default number of items in `table`."""

SEARCH_ITEMS = 16
"""Items in `search`, `table`, `tune`, and `bound` for memoryless or randomized algorithms."""
SEARCH_STEPS = 64
"""Steps in those, and in `bound`; also the longest span of a packet."""
CERTIFIED_ITEMS = 5
"""Items in a search that writes a certificate."""
BOUND_ITEMS = 15
"""Items in `bound` for deterministic algorithms."""
OPTIMIZE_ITEMS = 20
"""Items in `optimize`."""
HUNT_ITEMS = 50
"""Items in `hunt`."""
HUNT_STEPS = 1000
"""Steps in `hunt`."""
HUNT_MOST_ROUNDS = 10_000
"""Rounds of `hunt`."""
PROOF_WIDTH = 12
"""K in a proof for `widthK`."""
PROOF_SPAN = 6
"""K in a proof by contenders for `spanK` or `lifespanK`."""
NAMED_SLOTS = 12
"""Items that a proof at any width keeps apart, though the algorithm does not remember them."""
COUNTEREXAMPLE_ITEMS = 40
"""Items in a counterexample that `prove` looks for."""
PATTERN_ITEMS = 20_000
"""Items in a repeated pattern that `prove` replays."""
LARGEST_ADDITION = 64
"""K in `speedK`, `capacityK` and `lookaheadK`."""
MOST_WEIGHTS = 64
"""Values in a list of weights."""
MOST_WORKERS = 1024
"""Workers in a search."""
MOST_GRID = 200
"""Points on an axis of a plot."""
MOST_SAMPLES = 10**7
"""Samples in a replay."""
MOST_STATES = 20_000
"""States of a randomized algorithm in an exact replay."""
LARGEST_MEMORY = 10_000
"""Values in an algorithm's memory."""
QUIET_CALL_SECONDS = 5
"""Seconds in one call of a user's function, after which a note names the line."""
CALL_BYTES = 2 * 2**30
"""Memory that one call of a user's function may take."""
LARGEST_INSTANCE = 2_000_000
"""Items in an instance."""
LAST_STEP = 10**18
"""The number of a step in an instance."""
LARGEST_FILE = 256 * 2**20
"""Bytes in an instance's file or a certificate."""
PICTURE_ITEMS = 300
"""Items in a picture. With this and the next, it stays within the 16383 points that TeX can measure."""
PICTURE_COLUMNS = 150
"""Steps in a picture, idle ones aside."""
