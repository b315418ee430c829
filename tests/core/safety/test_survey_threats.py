"""The watch's short survey must find all that the full one does."""

import numpy as np
import pytest

from formation_core.safety import survey as surveys
from formation_core.safety.forecast import Forecast
from formation_core.safety.remainder import coasting
from tests.core.clusters import snapshot_of
from tests.core.orbits import ORBITS


def coast_of(starts, reference=ORBITS["circular"], **options):
    snapshot = snapshot_of(starts, reference, world={"gravity": "j2", "errors": True}, **options)
    return Forecast(snapshot, coasting(snapshot, 6000))


@pytest.mark.parametrize("seed", range(6))
def test_a_crowded_cluster_gets_the_full_surveys_figures(seed):
    random = np.random.default_rng(seed)
    sizes = {"dlambda": 150, "da": 5, "dex": 30, "dey": 30, "dix": 15, "diy": 15}
    starts = [{f"roe_{key}_m": size * random.normal() for key, size in sizes.items()} for _ in range(6)]
    reference = list(ORBITS.values())[seed % len(ORBITS)]
    forecast = coast_of(starts, reference, limits={"keep_out_m": 50}, radius_m=[1, 10][seed % 2])
    full, short = surveys.survey(forecast), surveys.survey_threats(forecast)

    def threats(found):
        risky = (pair for pair in found.pairs if pair.least_m < 50 or pair.pc > 0)
        return {(pair.first, pair.second): (pair.least_m, pair.least_at_s, pair.pc) for pair in risky}

    assert threats(short) == threats(full) != {}
    assert (short.pc, short.closest.least_m) == (pytest.approx(full.pc), full.closest.least_m)


def test_of_a_clear_cluster_only_the_closest_pair_is_kept():
    forecast = coast_of([{"y0_m": y} for y in (300, 500, 900, 1400)], limits={"keep_out_m": 50})
    (pair,) = surveys.survey_threats(forecast).pairs
    assert (pair.first, pair.second) == (1, 2)
    assert pair.least_m == pytest.approx(surveys.survey(forecast).closest.least_m, abs=1e-6)


def test_a_pair_that_starts_far_apart_and_drifts_together_is_found():
    starts = [{"y0_m": 200}, {"y0_m": 3000}, {"roe_dlambda_m": 3500, "roe_da_m": 30}]
    forecast = coast_of(starts, limits={"keep_out_m": 50})
    pair, full = surveys.survey_threats(forecast).closest, surveys.survey(forecast).closest
    assert (pair.first, pair.second, pair.least_m) == (2, 3, full.least_m)
    assert pair.least_m < 50
