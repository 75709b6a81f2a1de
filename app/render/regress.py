"""A regression as text and as JSON."""

from whacamole.models.numbers.decimals import decimal, exact_and_decimal
from whacamole.models.results.regression import Regression, RegressionCase
from whacamole.render.assumes import assumes_lines
from whacamole.render.media.numbers import number_json, settings_json
from whacamole.render.media.text import columns, counted, printable

_SIGNS = {"=": "=", "<=": "≤", ">=": "≥"}


def regression_json(result: Regression) -> dict[str, object]:
    return {
        "algorithm": result.algorithm,
        "parameters": result.algorithm and settings_json(result.cases[0].replay.parameters),
        "versus": result.cases[0].replay.versus,
        "ok": result.ok,
        "exceeds": number_json(result.exceeds),
        "assumes": list(result.assumes),
        "cases": list(map(_json, result.cases)),
    }


def _json(case: RegressionCase) -> dict[str, object]:
    return {
        "name": case.name,
        "source": case.source,
        "about": case.about,
        "algorithm": case.replay.algorithm,
        "parameters": settings_json(case.replay.parameters),
        "variant": case.replay.instance.variant,
        "relation": case.relation,
        "claimed": number_json(case.claimed),
        "expected": number_json(case.expected),
        "measured": number_json(case.measured),
        "eps": number_json(case.replay.eps),
        "differs": case.differs,
        "ok": case.ok,
    }


def regression_text(result: Regression) -> str:
    return _catalogue_text(result) if result.algorithm is None else _algorithm_text(result)


def _catalogue_text(result: Regression) -> str:
    rows = [["case", "source", "claimed", "measured", ""]]
    for case in result.cases:
        claim = f"{_SIGNS[case.relation]} {decimal(case.claimed)}" if case.relation and case.claimed else ""
        verdict = "claim differs" * case.differs if case.ok else f"FAILED: expected {case.expected}"
        rows.append([case.name, case.source or "", claim, decimal(case.measured), verdict])
    passed, differing = sum(case.ok for case in result.cases), sum(case.differs for case in result.cases)
    summary = (
        f"{passed} of {counted(len(result.cases), 'case')} as expected; the claim differs in {differing}."
    )
    return f"{columns(rows)}\n\n{summary}"


def _algorithm_text(result: Regression) -> str:
    rows = [["instance", "variant", "items", "ratio", ""]]
    for case in result.cases:
        instance, verdict = case.replay.instance, "" if case.ok else "exceeds"
        rows.append([case.name, instance.variant, str(len(instance.items)), decimal(case.measured), verdict])
    size, worst = counted(len(result.cases), "instance"), result.cases[0]
    lines = [
        f"{worst.replay.title} on {size}, and no others",
        f"worst ratio  {exact_and_decimal(worst.measured)}, on {worst.name}",
        *assumes_lines(result.assumes),
    ]
    if result.exceeds is not None:
        failed = sum(not case.ok for case in result.cases)
        lines.append(f"{failed or 'None'} of them {'exceed' if failed > 1 else 'exceeds'} {result.exceeds}.")
    if standing_in := [case.replay.eps for case in result.cases if case.replay.eps]:
        lines.append(
            f"Logarithms need real weights, so eps is {standing_in[0]} in {len(standing_in)} of them."
        )
    return "\n".join([*map(printable, lines), "", columns(rows, right=[2, 3])])
