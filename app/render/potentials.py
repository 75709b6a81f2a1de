"""A short proof by potential functions, as text and as a lemma in LaTeX."""

import re
import textwrap
from itertools import chain, count

from whacamole.models.protocol.constants import titled
from whacamole.models.results.proof import Formula, Lemma, Proof, Situation
from whacamole.render.media.escape import latex_text
from whacamole.render.media.text import counted, printable

MOST_CASES = 3
"""Tight cases that are printed for a formula, if there are several formulas."""
_WIDTH = 100

_MOMENT = {"rows": "Whenever ALG is about to choose", "contenders": "Between steps", "items": "Between steps"}
_STATES = {
    "rows": "A state lists the items in the order in which ALG sees them. A letter is one pending item and "
    "its weight, and [a] is any number of them, with a as their largest weight or 0.",
    "contenders": "Of the pending packets with d steps left, only the d heaviest count. A letter is the "
    "weight of one of these, or 0 if there is none.",
    "items": "A letter is an active item and its weight. ALG sees them in the order of the alphabet, unless "
    "the state gives another.",
}
_ADVERSARY = {
    "rows": "(a) was collected by ALG, and may still be by the adversary, who will collect nothing from a "
    "part marked ×. Its gain so far includes the items that ALG has collected, that it will collect later, "
    "and that the state does not list.",
    "contenders": "The adversary books each packet of its schedule on arrival, and gains it then. A state "
    "gives the deadlines of the booked packets that it has yet to send.",
    "items": "The adversary collects whenever it can.",
}
_IN_ORDER = "In a queue, an item that it passes over is no longer pending for it."
_HANDED_OVER = (
    "After each step the adversary is handed the items that are pending for ALG, in place of its own. To "
    "make up for that, it gains ALG's pick too if that stands behind its own (in a set, if the two differ)."
)
_TIGHT = (
    "A step must obey: the adversary's gain + (Φ after) ≤ (Φ before) + R·(ALG's gain). A case is tight if "
    "equality holds at the weights that are listed, or in the limit near them. Further letters are items "
    "that the state does not name."
)


def _opening(proof: Proof, lemma: Lemma) -> str:
    return f"{_MOMENT[lemma.states]}, the gains so far obey{', in the mean,' * proof.randomized}"


def _legend(proof: Proof, lemma: Lemma) -> str:
    adversary = _HANDED_OVER if lemma.hands_over else _ADVERSARY[lemma.states]
    order = [_IN_ORDER] * (lemma.states == "items" and not proof.randomized)
    return " ".join([_STATES[lemma.states], adversary, *order])


def _closing(lemma: Lemma) -> str:
    if len(lemma.formulas) == 1:
        return "for the one potential Φ below."
    return "for some potential Φ below that lists the state, with conditions that hold."


def _cases(formula: Formula, lemma: Lemma) -> tuple[int, str]:
    """How many tight cases are printed, and a remark on the others."""
    most = MOST_CASES * (4 if len(lemma.formulas) == 1 else 1)
    if not formula.tight and any(each.tight for each in lemma.formulas):
        return 0, "no tight case was found"
    left = len(formula.tight) - most
    return most, f"and {counted(left, 'more tight case')}, which --json lists" if left > 0 else ""


def _listed(lemma: Lemma) -> list[dict[int, Situation]]:
    """By formula and number. Where one formula serves all, only states with conditions or a tight case."""
    numbers, first = count(), lemma.formulas[0]
    cited = {case.state for case in first.tight[: _cases(first, lemma)[0]]}
    listed = [list(zip(formula.states, numbers, strict=False)) for formula in lemma.formulas]
    return [
        {at: each for each, at in states if len(listed) > 1 or each.conditions or at in cited}
        for states in listed
    ]


def _labels(listed: list[dict[int, Situation]]) -> dict[int, str]:
    return {at: f"({number})" for number, at in enumerate(chain(*listed), 1)}


def potentials_text(proof: Proof) -> str:
    if not (lemma := proof.lemma):
        return ""
    lines = [_opening(proof, lemma), f"    adversary + Φ ≤ R·ALG    with R = {proof.upper}"]
    lines += textwrap.wrap(f"{_closing(lemma)} {_legend(proof, lemma)}", _WIDTH)
    lines += [f"    {each}" for each in lemma.letters] + textwrap.wrap(_TIGHT, _WIDTH)
    labels = _labels(listed := _listed(lemma))
    for formula, states in zip(lemma.formulas, listed, strict=True):
        greatest = f"max({', '.join(formula.forms)})" if len(formula.forms) > 1 else formula.forms[0]
        lines += ["", f"Φ = {greatest}" + "    in every state" * (len(lemma.formulas) == 1)]
        for at, each in states.items():
            where = f"; where {', '.join(each.conditions)}" * bool(each.conditions)
            lines.append(f"  {labels[at]} {printable(each.state)}{where}")
        most, more = _cases(formula, lemma)
        for case in formula.tight[:most]:
            weights = f" at {', '.join(case.weights)}" * bool(case.weights)
            lines.append(f"  tight from {labels[case.state]}{weights}")
            lines.append(
                f"      ALG gains {case.algorithm}, the adversary {case.adversary}:  {case.inequality}"
            )
        lines += [f"  {more}"] * bool(more)
    return "\n".join(lines)


def potentials_latex(proof: Proof) -> str:
    """It needs no package, and compiles both on its own and through \\input."""
    lemma = proof.lemma
    assert lemma
    subject, variant = latex_text(titled(proof.algorithm, proof.parameters)), latex_text(proof.variant)
    weights = f" with weights in {_math(', '.join(map(str, proof.weights)))}" if proof.weights else ""
    player = "may see each draw afterwards" if proof.randomized else "follows an optimal schedule"
    lines = [
        r"\expandafter\ifx\csname @nodocument\endcsname\relax \def\endpotentials{}\else",
        r"  \documentclass{article}\def\endpotentials{\end{document}}",
        r"  \oddsidemargin=0pt \textwidth=16cm \topmargin=-1cm \textheight=23cm \begin{document}\fi",
        rf"\section{{The ratio of {latex_text(proof.algorithm)} on {variant}}}",
        "",
        rf"\paragraph{{Theorem.}} On every instance of \texttt{{{variant}}}{weights},",
        rf"\texttt{{{subject}}} has",
        rf"$\mathrm{{OPT}} \leq R \cdot \mathrm{{ALG}}${' in expectation' * proof.randomized} with",
        f"{_math(f'R = {proof.upper}')}.",
        *(rf"\\ This assumes: {latex_text(sentence)}" for sentence in proof.assumes),
        "",
        rf"\medskip The adversary {player}.",
        *textwrap.wrap(latex_text(_legend(proof, lemma)), _WIDTH),
        *(r"\\ " + latex_text(each) for each in lemma.letters),
        "",
        rf"\paragraph{{Lemma.}} {_opening(proof, lemma)}",
        r"\[ \mathrm{adversary} + \Phi \leq R \cdot \mathrm{ALG} \]",
        latex_text(_closing(lemma)),
        r"\begin{itemize}\raggedright",
    ]
    labels = _labels(listed := _listed(lemma))
    for formula, states in zip(lemma.formulas, listed, strict=True):
        forms = ", ".join(map(_math, formula.forms))
        lines.append(
            rf"\item $\Phi$ is the greatest of {forms}"
            if len(formula.forms) > 1
            else rf"\item $\Phi =$ {forms}"
        )
        lines.append(
            f"in the state{'s' * (len(states) > 1)}"
            if len(listed) > 1
            else "in every state" + ", such as" * bool(states)
        )
        for at, each in states.items():
            where = f", where {', '.join(map(_math, each.conditions))}" * bool(each.conditions)
            lines.append(rf"\\[2pt] {labels[at]}\enspace {_state(each.state)}{where}")
    lines += [
        r"\end{itemize}",
        "",
        r"\paragraph{Proof.} By induction over the steps. At first $\Phi \leq 0$, and nobody has gained.",
        *textwrap.wrap(latex_text(_TIGHT), _WIDTH),
        r"All cases were verified by computer, in exact arithmetic. The simplest tight ones follow.",
        r"\par\medskip\begingroup\small\raggedright\parindent=0pt",
        _table_row("From", "Weights", "ALG", "Adversary", "Inequality") + r"\smallskip\hrule\smallskip",
    ]
    for formula in lemma.formulas:
        for case in formula.tight[: _cases(formula, lemma)[0]]:
            weights = ", ".join(map(_weight, case.weights))
            cells = map(_math, (case.algorithm, case.adversary, case.inequality))
            lines.append(_table_row(labels[case.state], weights, *cells))
    lines += [
        r"\endgroup\medskip\noindent When the instance ends $\Phi \geq 0$, and an adversary who has",
        r"followed an optimal schedule has gained at least $\mathrm{OPT}$. So the lemma gives the theorem.",
    ]
    return "\n".join([*lines, r"\endpotentials", ""])


def _table_row(*cells: str) -> str:
    """Boxes in place of a table, which could not break across pages without a package."""
    shares = ("0.06", "0.34", "0.08", "0.13", "0.35")
    boxes = (
        rf"\parbox[t]{{{w}\linewidth}}{{\raggedright {x}\strut}}" for w, x in zip(shares, cells, strict=True)
    )
    return r"\hspace{0.009\linewidth}".join(boxes) + r"\par\vspace{2pt}"


def _state(text: str) -> str:
    """A row of slots is set as mathematics. The rest may hold a user's text."""
    row, *rest = text.split("; ", 1)
    if not re.fullmatch(r"(?:[\[(]?[a-z]\d*[\])]?×? ?)+", row) or re.search("[a-z]{2}", row):
        return latex_text(text)
    return "; ".join(["$" + row.replace(" ", r"\;").replace("×", r"^\times") + "$", *map(latex_text, rest)])


def _weight(text: str) -> str:
    equation, note = re.split(r"(?= \((?:new|collected))|$", text, maxsplit=1)
    return _math(equation) + note


def _math(formula: str) -> str:
    for sign, latex in {"Φ": r"\Phi", "≤": r"\leq", "−": "-", "·": r"\,", "*": ""}.items():
        formula = formula.replace(sign, latex)
    formula = re.sub(r"sqrt\((\d+)\)", r"\\sqrt{\1}", formula)
    return "$" + re.sub(r"(\d+|\([^()]*\)|\d*\\sqrt\{\d+\})/(\d+)", _fraction, formula) + "$"


def _fraction(match: re.Match[str]) -> str:
    return rf"\frac{{{match[1].strip('()')}}}{{{match[2]}}}"
