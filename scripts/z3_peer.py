"""The benchmark's peer. Z3 shows that FIFOQueEH keeps 9/5 on FIFO queues of N items and N steps, or that
a ratio is kept on N packets that arrive in N steps, by `edf` with c = 5/8 or by the `modified_greedy` of
sorting_rules.py with phi = 8/5.

Usage: python scripts/z3_peer.py N [RATIO [edf | modified_greedy]]
"""

import sys

import z3

PATIENCE_SECONDS = 90
ALPHA, BETA = z3.Q(3, 4), z3.Q(2, 3)
EDF_SHARE = z3.Q(5, 8)


def grid(name: str, steps: int, size: int) -> list[list[z3.BoolRef]]:
    """One Boolean for each step and item."""
    return [z3.BoolVector(f"{name}{step}", size) for step in range(steps)]


def fifo_queue(solver: z3.Solver, size: int) -> list[list[z3.BoolRef]]:
    """Whether each item is active in each step. Items arrive and leave in the order of their numbers."""
    arrived, left = grid("arrived", size, size), grid("left", size, size)
    for table in (arrived, left):
        for step in range(size):
            for item in range(size):
                if step:
                    solver.add(z3.Implies(table[step - 1][item], table[step][item]))
                if item:
                    solver.add(z3.Implies(table[step][item], table[step][item - 1]))
    # An instance may as well start at once, and delete only what has arrived. Saying so speeds Z3 up.
    solver.add(arrived[0][0], z3.Not(left[0][0]))
    for step in range(1, size):
        solver.add(*map(z3.Implies, left[step], arrived[step - 1]))
    return [
        [z3.And(a, z3.Not(b)) for a, b in zip(*rows, strict=True)] for rows in zip(arrived, left, strict=True)
    ]


def fifo_que_eh(
    solver: z3.Solver, weights: list[z3.ArithRef], active: list[list[z3.BoolRef]]
) -> list[z3.BoolRef]:
    """Whether the algorithm collects each item."""
    items = range(len(weights))
    collected = previous = [z3.BoolVal(False) for _ in items]
    for now, pending in zip(active, grid("pending", len(active), len(weights)), strict=True):
        solver.add([pending[i] == z3.And(now[i], z3.Not(collected[i])) for i in items])

        def tops(i: int, j: int, pending: list[z3.BoolRef] = pending) -> z3.BoolRef:
            return z3.Implies(pending[j], weights[i] > weights[j] if j < i else weights[i] >= weights[j])

        heaviest = [z3.And(pending[i], *[tops(i, j) for j in items if j != i]) for i in items]
        enough = [
            z3.And(pending[i], z3.Or([z3.And(heaviest[h], weights[i] >= BETA * weights[h]) for h in items]))
            for i in items
        ]
        line_h = z3.Or(
            [
                z3.And(previous[i], pending[i], heaviest[h], ALPHA * weights[h] < weights[i])
                for i in items
                for h in items
            ]
        )
        earliest = [z3.And(enough[i], *map(z3.Not, enough[:i])) for i in items]
        collected = [z3.Or(collected[i], z3.If(line_h, previous[i], earliest[i])) for i in items]
        previous = [z3.And(heaviest[i], z3.Not(line_h)) for i in items]
    return collected


def packets(solver: z3.Solver, size: int) -> list[list[z3.BoolRef]]:
    """Whether each packet is active in each step. They are numbered by deadline, and then by arrival."""
    steps = 2 * size - 1
    arrived, left = grid("arrived", size, size), grid("left", steps, size)
    arrived += [arrived[-1]] * (size - 1)
    for step in range(steps):
        if step:
            solver.add(*map(z3.Implies, arrived[step - 1] + left[step - 1], arrived[step] + left[step]))
        if step >= size:
            solver.add(*map(z3.Implies, arrived[step - size], left[step]))
        solver.add(*map(z3.Implies, left[step][1:], left[step]))
    for item in range(1, size):
        is_tie = z3.And([row[item] == row[item - 1] for row in left])
        solver.add(z3.Implies(is_tie, z3.And([z3.Implies(row[item], row[item - 1]) for row in arrived])))
    active = [
        [z3.And(a, z3.Not(b)) for a, b in zip(*rows, strict=True)] for rows in zip(arrived, left, strict=True)
    ]
    solver.add(z3.Or(active[0]))
    return active


def edf(solver: z3.Solver, weights: list[z3.ArithRef], active: list[list[z3.BoolRef]]) -> list[z3.BoolRef]:
    """Whether the algorithm collects each packet."""
    items = range(len(weights))
    collected = [z3.BoolVal(False) for _ in items]
    for now, pending in zip(active, grid("pending", len(active), len(weights)), strict=True):
        solver.add([pending[i] == z3.And(now[i], z3.Not(collected[i])) for i in items])
        enough = [
            z3.And(pending[i], *[z3.Implies(pending[j], weights[i] >= EDF_SHARE * weights[j]) for j in items])
            for i in items
        ]
        collected = [z3.Or(collected[i], z3.And(enough[i], *map(z3.Not, enough[:i]))) for i in items]
    return collected


def modified_greedy(
    solver: z3.Solver, weights: list[z3.ArithRef], active: list[list[z3.BoolRef]]
) -> list[z3.BoolRef]:
    """Whether the algorithm collects each packet. A packet is planned if it fits beside the heavier ones."""
    items, left = range(len(weights)), grid("left", len(active), len(weights))
    heavier = [[weights[i] >= weights[j] if i < j else weights[i] > weights[j] for j in items] for i in items]
    sooner = [[z3.Or([z3.And(row[i], z3.Not(row[j])) for row in left]) for j in items] for i in items]
    ahead = [[z3.Or(sooner[i][j], z3.And(z3.Not(sooner[j][i]), heavier[i][j])) for j in items] for i in items]
    collected = [z3.BoolVal(False) for _ in items]
    for step, planned in enumerate(grid("planned", len(active), len(weights))):
        for i in items:
            # `gone` marks the packets that are due within `slots` steps.
            is_full = [
                z3.And(
                    gone[i], z3.AtLeast(*[z3.And(planned[j], heavier[j][i], gone[j]) for j in items], slots)
                )
                for slots, gone in enumerate([*left[step + 1 :], [z3.BoolVal(True)] * len(items)], 1)
            ]
            solver.add(planned[i] == z3.And(active[step][i], z3.Not(collected[i]), z3.Not(z3.Or(is_full))))

        def first_of(chosen: list[z3.BoolRef]) -> list[z3.BoolRef]:
            return [
                z3.And(chosen[i], *[z3.Not(z3.And(chosen[j], ahead[j][i])) for j in items]) for i in items
            ]

        first = first_of(planned)
        near_top = [
            z3.And(planned[i], *[z3.Implies(planned[j], weights[i] >= EDF_SHARE * weights[j]) for j in items])
            for i in items
        ]
        above_first = [
            [z3.Implies(first[j], EDF_SHARE * weights[i] >= weights[j]) for j in items] for i in items
        ]
        sent = first_of([z3.And(near_top[i], z3.Or(first[i], z3.And(above_first[i]))) for i in items])
        collected = list(map(z3.Or, collected, sent))
    return collected


def any_matching(solver: z3.Solver, active: list[list[z3.BoolRef]]) -> list[z3.BoolRef]:
    """Whether the adversary collects each item."""
    takes = grid("takes", len(active), len(active[0]))
    for row, now in zip(takes, active, strict=True):
        solver.add(z3.AtMost(*row, 1), *map(z3.Implies, row, now))
    columns = list(zip(*takes, strict=True))
    solver.add([z3.AtMost(*column, 1) for column in columns])
    return [z3.Or(column) for column in columns]


def is_exceeded(size: int, ratio: str, rule: str = "fifo_que_eh") -> bool | None:
    """None if Z3 gives up."""
    solver = z3.SolverFor("QF_LRA")
    solver.set("timeout", 1000 * PATIENCE_SECONDS)
    weights = z3.RealVector("weight", size)
    solver.add([weight > 0 for weight in weights])
    algorithm = {"fifo_que_eh": fifo_que_eh, "edf": edf, "modified_greedy": modified_greedy}[rule]
    active = (fifo_queue if algorithm is fifo_que_eh else packets)(solver, size)
    opt, gain = (
        z3.Sum([z3.If(has, weight, 0) for has, weight in zip(chosen, weights, strict=True)])
        for chosen in (any_matching(solver, active), algorithm(solver, weights, active))
    )
    verdict = solver.check(opt > z3.RealVal(ratio) * gain)
    return None if verdict == z3.unknown else verdict == z3.sat


if __name__ == "__main__":
    answer = is_exceeded(int(sys.argv[1]), *sys.argv[2:] or ["9/5"])
    print({True: "exceeded", False: "holds", None: "unknown"}[answer])
