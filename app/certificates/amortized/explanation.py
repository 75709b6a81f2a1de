"""What `prove` shows of an invariant. All of it is read from a certificate that the checker has accepted."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from whacamole.certificates.amortized.graph import START, ConeGraph, Place
from whacamole.certificates.amortized.lemma import lemma_of
from whacamole.certificates.amortized.shortening import shorten
from whacamole.certificates.amortized.words import comparisons, form_text, letters, situation
from whacamole.checker.document import Rejected
from whacamole.checker.upper.induction import state_name
from whacamole.models.errors import note
from whacamole.models.results.proof import Potential, Proof
from whacamole.search.run import Progress, Run

if TYPE_CHECKING:
    from networkx import DiGraph

SECONDS_TO_LIST = 2.0
"""What a run that is out of time gets for the proof as it stands."""


def explained(
    proof: Proof, document: dict[str, Any], run: Run, *, in_words: bool, as_graph: bool
) -> tuple[Proof, dict[str, Any]]:
    """With the certificate of what is shown. A run that is stopped keeps the last proof that was whole."""
    found = [(proof, document)]

    def shown(accepted: dict[str, Any], work: Run, *, with_cases: bool = False) -> ConeGraph:
        graph = ConeGraph(accepted, work.check)
        result = replace(proof, state_graph=_state_graph(graph)) if as_graph else proof
        if in_words:
            listed = sorted([_potential(graph, place) for place in graph.places()], key=_length)
            result = replace(result, potentials=tuple(listed), lemma=lemma_of(graph, with_cases=with_cases))
        found.append((result, accepted))
        return graph

    def shortened(graph: ConeGraph) -> None:
        run.report(Progress("shortening the proof", proof.lower))
        accepted = document
        with suppress(Rejected):
            shorten(graph)
            accepted = graph.certified()
        shown(accepted, run, with_cases=True)

    first = Run(SECONDS_TO_LIST) if run.stopped or run.seconds_left < SECONDS_TO_LIST else run
    graph = first.result_of(lambda: shown(document, first), despite_ctrl_c=SECONDS_TO_LIST * run.stopped)
    if graph and in_words and not (first is run and run.finishes(lambda: shortened(graph))):
        note("The run was stopped before the proof was shortened, so it is shown as it was found.")
    return found[-1]


def _potential(graph: ConeGraph, place: Place) -> Potential:
    names, (conditions, forms) = letters(place[0]), graph.cones[place]
    texts = sorted([form_text(form, names) for form in forms], key=len)
    return Potential(
        situation(place[0], names, graph.cases.game), comparisons(conditions, names), tuple(texts)
    )


def _length(potential: Potential) -> tuple[int, int]:
    return len(potential.forms), len("".join((potential.state, *potential.forms, *potential.conditions)))


def _state_graph(cones: ConeGraph) -> "DiGraph":
    from networkx import DiGraph

    names = {place: state_name(place[0], cones.cases.program) for place in cones.places()}
    graph = DiGraph(start=names[next(cones.edges[START][0].targets())], ratio=cones.ratio)
    for place, name in names.items():
        known = graph.nodes.get(name, {}).get("potentials", ())
        graph.add_node(name, potentials=(*known, _potential(cones, place)))
        graph.add_edges_from(
            (name, names[target]) for edge in cones.edges[place] for target in edge.targets()
        )
    return graph
