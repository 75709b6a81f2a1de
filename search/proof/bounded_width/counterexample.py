"""Looks for a real line of play that beats the ratio. It follows single paths, and merges nothing."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count

from whacamole.models.errors import AlgorithmError
from whacamole.models.limits import COUNTEREXAMPLE_ITEMS
from whacamole.models.numbers.exact import Ratio
from whacamole.search.game.game import Game
from whacamole.search.game.position import Move, Phase
from whacamole.search.game.scenario import Peak, Scenario, scenario_of
from whacamole.search.proof.bounded_width.flow import BoardFlow
from whacamole.search.proof.bounded_width.graph import Edge, Graph
from whacamole.search.proof.cones.cover import Cover, alone
from whacamole.search.proof.cones.flow import Image
from whacamole.search.run import Progress, Run

MOST_PATHS = 20_000


def beating_path(cover: Cover, run: Run, best: Ratio) -> list[int] | None:
    """A path that beats the cover's ratio, by the number of each edge among those of its state."""
    assert isinstance(cover.flow, BoardFlow)
    graph = cover.flow.graph
    for edges in _losing_paths(cover, run, best):
        states = [graph.start, *(edge.target for edge in edges[:-1])]
        path = [graph.edges(state).index(edge) for state, edge in zip(states, edges, strict=True)]
        if (peak := followed(graph, path)[0]) and peak.ratio > cover.flow.ratio:
            return path
    return None


def followed(graph: Graph, path: list[int]) -> tuple[Peak | None, Scenario, list[Move]]:
    """The path played to its end. It has no peak if no weights play it."""
    state = graph.start
    moves: list[Move] = []
    for number in path:
        edge = graph.edges(state)[number]
        state = edge.target
        moves += edge.moves
    scenario = scenario_of(graph.game, moves := _played_out(graph.game, moves))
    if (peak := scenario.peak()) and (fault := moves[-1].target.fault):
        raise AlgorithmError(fault)
    return peak, scenario, moves


def _losing_paths(cover: Cover, run: Run, best: Ratio) -> Iterator[tuple[Edge, ...]]:
    """Paths that seem to end with a lead or a fault, by rising number of items.

    A path is followed only if it makes the cover grow. That may miss one, but each path is real.
    """
    flow, order, taken = cover.flow, count(), 0
    agenda: list[tuple[int, int, Image, tuple[Edge, ...]]] = [(0, next(order), flow.start(), ())]
    while agenda and taken < MOST_PATHS:
        run.check()
        items, _, image, path = heappop(agenda)
        if flow.is_lost(image):
            yield path
        elif items <= COUNTEREXAMPLE_ITEMS and cover.admit(image):
            taken += 1
            run.report(Progress(f"looking for a counterexample of {items} items", best))
            for onward in flow.successors(image.target, alone(flow, image).opened(), frozenset(), None):
                more = items + (onward.way[0].moves[0].arrival is not None)
                heappush(agenda, (more, next(order), onward, path + onward.way))


def _played_out(game: Game, moves: list[Move]) -> list[Move]:
    """The path continued, with no more arrivals, until nothing is active."""
    while (at := moves[-1].target).pending_for:
        onwards = [
            move for move in game.moves(at) if move.arrival is None and move.target.phase is not Phase.OVER
        ]
        onwards.sort(key=lambda move: len(move.target.pending_for))
        possible = (
            move for move in onwards if not move.conditions or scenario_of(game, [*moves, move]).region()
        )
        if (move := next(possible, None)) is None:
            break
        moves.append(move)
    return moves
