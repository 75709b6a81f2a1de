"""The ratio of an algorithm on instances of any length."""

from dataclasses import replace

from whacamole.api.arguments import OnProgress, WeightsLike, load_in_time, to_ratio, to_weights, to_workers
from whacamole.certificates.amortized.explanation import explained
from whacamole.certificates.amortized.randomized import RandomizedProof
from whacamole.certificates.upper_bounds import proof_certificate
from whacamole.certificates.writer import write_certificate
from whacamole.models.errors import AlgorithmError, check_choice, check_count, some_weights
from whacamole.models.files.atomic import PathLike, check_writable, write_atomically
from whacamole.models.files.formats import format_of
from whacamole.models.limits import SEARCH_ITEMS, SEARCH_STEPS
from whacamole.models.numbers.enclosed import Enclosed, fraction_below
from whacamole.models.numbers.exact import Real
from whacamole.models.protocol.algorithm import RandomizedError
from whacamole.models.protocol.loading import AlgorithmLike, Parameters
from whacamole.models.results.proof import Proof
from whacamole.models.supervision import supervised
from whacamole.models.variants.loading import VariantLike, load_variant
from whacamole.render.potentials import potentials_latex
from whacamole.search.game.problem import ADVERSARIES
from whacamole.search.proof.strategy import ProofSearch, check_provable
from whacamole.search.proof.verdict import judged
from whacamole.search.run import Run


@supervised()
def prove(
    algorithm: AlgorithmLike,
    *,
    on: VariantLike,
    ratio: Real | str | None = None,
    parameters: Parameters | None = None,
    weights: WeightsLike | None = None,
    adversary: str = "oblivious",
    items: int | None = None,
    explain: bool = False,
    state_graph: bool = False,
    output: PathLike | None = None,
    certificate: PathLike | None = None,
    workers: int | None = None,
    time_limit: float | None = None,
    progress: OnProgress | None = None,
) -> Proof:
    """Proves or refutes that OPT ≤ `ratio`·ALG on every instance of a variant, of any length.

    Unless the variant includes `widthK`, the algorithm must see the queue only through `heaviest`,
    `earliest`, `in` and its ends, and on `packets+spanK` also `contenders` and `plan`. The verdict is
    `proved`, `refuted` with a witness, or `unknown` with an interval and the reason.

    Args:
        algorithm: A function, a class or its instance, a built-in name, or "file.py:function".
        on: The variant, such as "fifo" or "queue+width3".
        ratio: The claim. Without it, the exact ratio is found.
        parameters: Values for the algorithm's constants, by name.
        weights: The only weights allowed; by default all positive reals.
        adversary: Whom a randomized algorithm faces: "oblivious" or "adaptive".
        items: The size of the bounded search that comes first.
        explain: Whether to shorten the proof, and fill in the result's `lemma` and `potentials`.
        state_graph: Whether to fill in the result's `state_graph`, a NetworkX graph.
        output: A .tex file for the lemma.
        certificate: A file to write for `check`, unless the verdict is `unknown`.
        workers: The cores to use; by default all.
        time_limit: Seconds after which it returns the interval that is known, as it does after Ctrl-C.
        progress: A function that is told from time to time how far the work has come.

    Examples:
        >>> proof = prove("greedy", on="set", state_graph=True)
        >>> proof.verdict, proof.upper
        ('proved', 2)
        >>> len(proof.state_graph) == proof.states
        True
        >>> prove("greedy", on="set", ratio=1.9).verdict
        'refuted'
    """
    run = Run(time_limit, progress)
    check_provable(variant := load_variant(on))
    if variant.base.shows_deadlines or variant.limit("lifespan"):
        check_count("steps of span", variant.reach(SEARCH_ITEMS), SEARCH_STEPS)
    claim, allowed = None if ratio is None else to_ratio(ratio, knows_e=True), to_weights(weights, variant)
    check_choice("adversary", adversary, ADVERSARIES)
    if items is not None:
        check_count("items", items, SEARCH_ITEMS)
    if certificate is not None:
        check_writable(certificate)
    if output is not None:
        format_of(output, {".tex": "LaTeX"})
    workers = to_workers(workers)
    loaded = load_in_time(algorithm, parameters, run)
    # No invariant can hold the number e, so a fraction just below the claim is proved.
    goal = fraction_below(claim) if isinstance(claim, Enclosed) else claim
    try:
        search = ProofSearch(loaded, variant, allowed, goal, run, workers, proof_certificate)
        proof, _, document = search.prove(items)
    except (RandomizedError, AlgorithmError) as error:
        drawing = RandomizedProof(loaded, variant, allowed, goal, adversary, run.resumed(), workers)
        needs_numbers = some_weights() in str(error)
        if not (isinstance(error, RandomizedError) or (needs_numbers and drawing.draws_on_numbers())):
            raise
        (proof, document), run = drawing.prove(items), drawing.run
    proof = replace(proof, claim=claim, adversary=adversary, assumes=loaded.assumes)
    if goal is not claim and proof.verdict == "refuted":
        proof = judged(replace(proof, verdict="unknown"), f"the witness beats {goal}, but not the claim")
    in_words = explain or output is not None
    if (in_words or state_graph) and document and "states" in document:
        proof, document = explained(proof, document, run, in_words=in_words, as_graph=state_graph)
    if output is not None and proof.lemma:
        write_atomically(output, potentials_latex(proof))
    if certificate is not None and document and proof.verdict != "unknown":
        write_certificate(certificate, document)
    return proof
