"""Proofs and strategies as NetworkX graphs."""

import json
import math

import networkx as nx
import pytest
from support import ROOT

from whacamole import bound, prove, read_bound, replay, worst_case


def reached(graph):
    return {graph.graph["start"], *nx.descendants(graph, graph.graph["start"])}


def leaves(graph):
    return [node for node in graph if not graph.out_degree(node)]


@pytest.mark.parametrize(("algorithm", "on"), [("edf", "queue+width2"), ("greedy", "queue")])
def test_a_state_graph_has_the_certificates_states(algorithm, on, tmp_path):
    proof = prove(algorithm, on=on, items=4, state_graph=True, explain=True, certificate=tmp_path / "c.json")
    graph, states = proof.state_graph, json.loads((tmp_path / "c.json").read_text())["states"]
    assert {name: len(found) for name, found in graph.nodes(data="potentials")} == {
        each["state"]: len(each["cones"]) for each in states
    }
    assert {each for _, found in graph.nodes(data="potentials") for each in found} == set(proof.potentials)
    assert reached(graph) == set(graph)
    assert not nx.is_directed_acyclic_graph(graph)


def test_the_edges_of_a_small_state_graph():
    graph = prove("greedy", on="queue+width1", items=2, state_graph=True).state_graph
    # An item arrives. Both players collect it, which leaves nothing to keep.
    assert graph.graph["start"] == "empty"
    assert set(graph.edges) == {("empty", "a:AO"), ("a:AO", "empty"), ("empty", "empty")}


def test_there_is_no_state_graph_unasked_or_without_an_invariant():
    assert prove("greedy", on="set", items=2).state_graph is None
    assert prove("greedy", on="set", items=2, ratio=1.5, state_graph=True).state_graph is None


def test_each_leaf_of_a_strategy_has_the_ratio_of_its_path():
    result = read_bound(ROOT / "docs/certificates/queue+decremental-6.json")
    graph = result.strategy.graph()
    assert nx.is_arborescence(graph)
    assert min(graph.nodes[leaf]["ratio"] for leaf in leaves(graph)) == result.ratio
    for leaf in leaves(graph):
        picks = [
            graph.edges[edge]["collected"] for edge in nx.utils.pairwise(nx.shortest_path(graph, 0, leaf))
        ]
        gain = sum(graph.graph["weights"][pick] for pick in picks if pick)
        opt = replay("greedy", graph.nodes[leaf]["instance"]).opt
        assert graph.nodes[leaf]["ratio"] == (opt / gain if gain else math.inf)


def test_an_adaptive_witness_gives_back_the_expected_gain():
    witness = worst_case("uni-rand", on="set+decremental+uniform", items=3, adversary="adaptive").strategy
    graph, gain = witness.graph(), 0
    for leaf in leaves(graph):
        draws = [graph.edges[edge] for edge in nx.utils.pairwise(nx.shortest_path(graph, 0, leaf))]
        gain += math.prod(draw["probability"] for draw in draws) * sum(bool(d["collected"]) for d in draws)
    assert gain == witness.gain


@pytest.mark.parametrize(
    "options", [{}, {"adversary": "adaptive"}, {"adversary": "adaptive", "memoryless": True}], ids=str
)
def test_each_draw_of_a_mixed_strategy_sums_to_one(options):
    graph = bound(on="set+uniform", items=2, randomized=True, **options).strategy.graph()
    draws = [[edge.get("probability", 0) for edge in graph[node].values()] for node in graph]
    assert sum(draws[0]) == 1
    assert {sum(each) for each in draws} == {0, 1}
    assert reached(graph) == set(graph)


def test_a_memoryless_strategy_loops_where_it_repeats():
    result = bound(on="queue", items=3, memoryless=True)
    graph = result.strategy.graph()
    assert [edge["collected"] for edge in graph[0].values()] == ["a", "b", "c"]
    assert [graph.nodes[node]["rounds"] for node in nx.nodes_with_selfloops(graph)] == [None]
    assert min(graph.nodes[node]["ratio"] for node in graph[0]) == result.ratio
