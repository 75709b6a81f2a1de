"""`whacamole prove`."""

from dataclasses import replace
from typing import Any

import click

from whacamole.commands import common
from whacamole.commands.common import Exit

_STATUS = {"proved": Exit.ANSWERED, "refuted": Exit.REFUTED, "unknown": Exit.UNDECIDED}


@click.command(short_help="Settle the ratio for instances of any length.")
@common.algorithm
@click.option(
    "--on", required=True, metavar="VARIANT", help="Such as fifo, or fifo+width4 to limit the width."
)
@click.option("--ratio", metavar="R", help="Prove or refute this ratio, instead of finding the exact one.")
@common.elsewhere(
    "--exceeds", "Use --ratio R to prove or refute R for any length, or `search --exceeds R` up to N items."
)
@common.parameters
@common.elsewhere("--versus", "Its invariants rest on what OPT can do. Use `search --versus` up to N items.")
@common.weights
@click.option(
    "--adversary", default="oblivious", metavar="oblivious|adaptive", help="Against a randomized algorithm."
)
@click.option("--explain", is_flag=True, help="Print a short proof by potential functions.")
@click.option("-o", "--output", metavar="OUT.tex", help="Write that as a lemma in LaTeX instead.")
@click.option("--certificate", metavar="FILE", help="Write the proof or refutation for `whacamole check`.")
@common.save
@click.option("--items", type=int, metavar="N", help="The size of the bounded search that comes first.")
@common.workers
@common.time_limit
@common.as_json
def command(algorithm: str, save: str | None, as_json: bool, **options: Any) -> None:
    """Settle the ratio for instances of any length, and of any width unless the variant limits it.

    ALG is a built-in name or file.py:function. The status is 0 for proved, 1 for refuted and 3 for unknown.
    """
    from whacamole.api.prove import prove
    from whacamole.models.files.atomic import check_distinct
    from whacamole.render.adaptive_witness import check_strategy_path, write_strategy
    from whacamole.render.proof import proof_json, proof_text

    check_distinct(("--save", save), ("--certificate", options["certificate"]), ("-o", options["output"]))
    if save is not None and options["adversary"] == "adaptive":
        check_strategy_path(save)
    with common.working(save) as progress:
        proof = prove(algorithm, progress=progress, **options)
    if save is not None and proof.strategy:
        write_strategy(proof.strategy, save)
    else:
        common.save_witness(proof.replay, save)
    if options["certificate"] is not None and proof.verdict == "unknown":
        click.echo("No certificate was written, since nothing was decided.", err=True)
    if (options["explain"] or options["output"] is not None) and not proof.potentials:
        cause = "the run was stopped first" if proof.states else "no upper bound was proved"
        click.echo(f"There is no invariant to explain, since {cause}.", err=True)
    shown = proof if options["output"] is None else replace(proof, lemma=None)
    common.finish(as_json, lambda: proof_json(proof), lambda: proof_text(shown), _STATUS[proof.verdict])
