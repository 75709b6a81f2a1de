"""An invariant as a NetworkX graph of its states."""

from typing import TYPE_CHECKING

from whacamole.certificates.potentials import potential
from whacamole.certificates.upper_bounds import name_of
from whacamole.search.proof.cones.invariant import Invariant

if TYPE_CHECKING:
    from networkx import DiGraph


def graph_of(invariant: Invariant) -> "DiGraph":
    from networkx import DiGraph

    names = {state: name_of(state) for state in invariant.cones}
    # A cover begins with the state in which play does.
    graph = DiGraph(start=next(iter(names.values())), ratio=invariant.ratio)
    for state, cones in invariant.cones.items():
        # The prover may keep apart what has one name.
        known = graph.nodes.get(names[state], {}).get("potentials", ())
        graph.add_node(names[state], potentials=(*known, *(potential(state, cone) for cone in cones)))
    graph.add_edges_from((names[source], names[target]) for source, target in invariant.transitions())
    return graph
