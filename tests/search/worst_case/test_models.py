"""Speed, capacity, lifespan, lookahead, a user's restriction and a rival, against a brute force."""

import pytest
from brute_force_models import Job
from generated import some_slow
from model_cases import CASES, case

from whacamole import InputError, worst_case
from whacamole.search.game.pruning import Pruning

WEIGHTS = (2, 3)
SEEDS = range(len(CASES))
SIZE = {"items": 3, "steps": 3, "workers": 1}


def searched(algorithm, **options):
    try:
        return worst_case(algorithm, **SIZE, **options)
    except InputError as error:
        assert "no instance" in str(error) or "Neither" in str(error)
        return None


def answer(result):
    return result and (result.ratio, result.attained, len(result.witness.items))


@pytest.mark.parametrize("seed", some_slow(SEEDS, 8))
def test_the_search_agrees_with_a_brute_force_with_and_without_pruning(seed):
    algorithm, model, options = case(seed)
    expected = model.worst(algorithm, 3, 3, WEIGHTS, options["versus"])
    listed = searched(algorithm, weights=WEIGHTS, **options)
    assert (listed and listed.ratio) == expected
    result, rules = searched(algorithm, **options), Pruning.names()
    for without in (rules, rules[seed % len(rules)]):
        assert answer(searched(algorithm, without=without, **options)) == answer(result)
    assert expected is None or result.ratio >= expected
    if result:
        jobs = sorted((Job(*item[1:]) for item in result.witness.items), key=model.key)
        assert model.fits(jobs) and model.admits(jobs)
        assert model.ratio(algorithm, jobs, options["versus"]) == result.replay.ratio
