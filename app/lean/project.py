"""A Lake project that holds the library, one statement and its proof."""

from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import NamedTuple

from whacamole.checker.document import Document
from whacamole.lean.invariants import invariant_theorem
from whacamole.lean.strategy import strategy_theorem
from whacamole.lean.terms import Theorem, not_covered, variant_term
from whacamole.lean.witness import witness_theorem
from whacamole.models.errors import InputError, excerpt, option
from whacamole.models.files.atomic import write_atomically
from whacamole.models.variants import Variant, parse_variant

_THEOREMS = {
    "witness": witness_theorem,
    "strategy": strategy_theorem,
    "any-width": invariant_theorem,
    "bounded-span": invariant_theorem,
}
_IMPORTS = {"AnyWidth": ["AnyWidth.Sound", "Reader"], "Span": ["Span.Sound", "Reader"]}
_TARGET = '\n[[lean_lib]]\nname = "Proof"\nroots = ["Statement", "Proof"]\n'


class Project(NamedTuple):
    folder: Path
    statement: str
    text: str
    """All of Statement.lean."""


def check_covered(document: Document, folder: Path) -> Variant:
    """Refuses what can be refused before any long work."""
    if (kind := document["kind"].text()) not in _THEOREMS:
        remedy = f"They cover the kinds {', '.join(_THEOREMS)}. Leave out {option('lean')}."
        raise not_covered(f"a certificate of the kind {excerpt(kind)}", remedy)
    variant_term(variant := parse_variant(document["variant"].text()))
    try:
        is_free = not folder.exists() or not any(folder.iterdir()) or _is_ours(folder)
    except (OSError, ValueError) as error:
        raise _cannot_write(folder, error) from None
    if not is_free:
        raise InputError(f"{folder} holds other files. Give {option('lean')} a new or an empty folder.")
    return variant


def _is_ours(folder: Path) -> bool:
    return (file := folder / "lakefile.toml").is_file() and _TARGET.encode() in file.read_bytes()


def _cannot_write(folder: Path, error: Exception) -> InputError:
    return InputError(
        f"Cannot write to {folder}: {getattr(error, 'strerror', error)}. Choose another folder."
    )


def write_project(document: Document, folder: Path) -> Project:
    """A folder that was written before keeps what Lake has built of the library."""
    variant = check_covered(document, folder)
    try:
        theorem = _THEOREMS[document["kind"].text()](document, variant)
    except RecursionError:
        raise not_covered("a program or a strategy that is nested this deeply") from None
    statement, texts = _statement(theorem), _library(files("whacamole.lean_library"))
    lakefile = texts.pop("lakefile.toml").replace(
        'defaultTargets = ["Whacamole"]', 'defaultTargets = ["Proof"]'
    )
    paragraphs = ["import Whacamole.Problem", "open Whacamole", *theorem.definitions, statement]
    texts = {"lakefile.toml": lakefile + _TARGET, **texts}
    texts |= {"Statement.lean": "\n\n".join(paragraphs) + "\n", "Proof.lean": _proof(theorem)}
    for name, text in texts.items():
        try:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
        except (OSError, ValueError) as error:
            raise _cannot_write(folder, error) from None
        write_atomically(folder / name, text)
    return Project(folder, statement, texts["Statement.lean"])


def _library(folder: Traversable, within: str = "") -> dict[str, str]:
    texts: dict[str, str] = {}
    for entry in folder.iterdir():
        if entry.is_dir():
            texts |= {} if entry.name.startswith(".") else _library(entry, f"{within}{entry.name}/")
        elif entry.name.endswith((".lean", "lakefile.toml", "lean-toolchain")):
            texts[within + entry.name] = entry.read_text(encoding="utf-8")
    return texts


def _statement(theorem: Theorem) -> str:
    ratio, radicand = theorem.numbers.formula(theorem.ratio), theorem.numbers.radicand
    root = f" (root : F), 0 ≤ root → root * root = {radicand} →" if radicand else ","
    claim = theorem.claim.format(root="root" if radicand else "(0 : F)", ratio=ratio)
    return f"def statement : Prop := ∀ (F : Type) [OrderedField F]{root}\n  {claim}"


def _proof(theorem: Theorem) -> str:
    numbers, checker = theorem.numbers, theorem.checker
    ratio, radicand = numbers.quotient(theorem.ratio), numbers.radicand
    root, is_root = ("root", f"(.of (d := {radicand}) nonneg square)") if radicand else ("0", ".zero")
    imports = [f"import Whacamole.{module}" for module in _IMPORTS.get(checker, [checker])]
    lines = [
        "import Statement",
        *imports,
        "\nopen Whacamole\n\nset_option maxRecDepth 100000\nset_option maxHeartbeats 0\n",
        *(f"def {name} : {kind} := {term}\n" for name, (kind, term) in theorem.evidence.items()),
        "theorem result : statement := by",
        f"  intro F _{' root nonneg square' * bool(radicand)}",
        f"  have same : Number.value ({root} : F) {ratio} = {numbers.formula(theorem.ratio)} := by",
        f"    {'clear square; ' * bool(radicand)}rw [Number.value_quotient]; grind",
        "  refine cast (congrArg _ same) ?_",
        f"  refine {checker}.sound {is_root} {' '.join(theorem.evidence)} {ratio} ?_",
        f"  {'decide +kernel' if theorem.is_small else 'native_decide'}",
        "\n#print axioms result\n",
    ]
    return "\n".join(lines)
