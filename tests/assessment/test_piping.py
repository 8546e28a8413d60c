import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from assessment import piping

CASE = piping.Seepage(7, 4, 6, 2, 17, 50, 30, 0.00075, 1e-5, 16.5)


def load(shared_data, name):
    return json.loads((shared_data / "piping" / name).read_text(encoding="utf-8"))


def columns(cases, key):
    return pd.DataFrame([case[key] for case in cases]).astype(float)


def seepage(given, head):
    names = ["h", "h_exit", "head", "d_cover", "gamma_sat", "L", "D", "d70"]
    values = given.assign(head=head)[names].to_numpy().T
    return piping.Seepage(*values, given.k_m_per_day.to_numpy() / 86400)


def test_rivierenland(shared_data):
    source = load(shared_data, "rivierenland_cases.json")
    given, expected = (columns(source["cases"], key) for key in ("input", "expected"))
    case = seepage(given, given.phi_exit)
    factors = piping.safety_factors(case)
    assert len(given) == 248
    np.testing.assert_allclose(piping.critical_head(case), expected.dh_crit, rtol=1e-9)
    # The source's own conventions where there is no load: a factor of 3, a drop of 0.01 m.
    for part in ("uplift", "heave"):
        factors[part] = np.where(np.isinf(factors[part]), 3, factors[part])
    factors["sellmeijer"] = np.minimum(factors["sellmeijer"], piping.critical_head(case) / 0.01)
    betas = [piping.beta_from_factor(part, f, source["norm"]) for part, f in factors.items()]
    for part, beta in zip(factors, betas, strict=True):
        np.testing.assert_allclose(beta, expected[f"beta_{part}"], rtol=1e-9)
    loaded = (given.phi_exit > given.h_exit) & (expected.dh_reduced > 0.01)
    ours = piping.piping_probability(case, source["norm"])
    np.testing.assert_allclose(ours[loaded], expected.p[loaded], rtol=1e-6)
    np.testing.assert_allclose(norm.sf(np.max(betas, axis=0)), expected.p, rtol=1e-6)


def test_peers(shared_data):
    source = load(shared_data, "peer_cases.json")
    given, expected = (columns(source["geoprob_pipe"]["cases"], k) for k in ("input", "expected"))
    factors = piping.safety_factors(seepage(given, expected.phi_exit))
    np.testing.assert_allclose(factors["sellmeijer"], expected.dh_crit / expected.dh_reduced)
    np.testing.assert_allclose(factors["heave"], 0.3 / expected.i_exit)
    excess = expected.phi_exit - given.h_exit
    np.testing.assert_allclose(factors["uplift"], expected.dphi_crit_uplift / excess)
    critical = source["vrtool_sellmeijer"]["expected"]["dh_crit"]
    assert piping.critical_head(CASE) == pytest.approx(critical)
    riskeer, vrtool = source["riskeer_sf_to_probability"], source["vrtool_sf_to_beta"]
    for part, factor in riskeer["sf"].items():
        beta = piping.beta_from_factor(part, factor, riskeer["norm"])
        assert norm.sf(beta) == pytest.approx(riskeer["expected_p"][part], abs=1e-6)
        betas = piping.beta_from_factor(part, vrtool["sf"], vrtool["norm"])
        assert betas == pytest.approx(vrtool["expected_beta"][part])


def test_pits_lower_the_reliability():
    def beta(case):
        return piping.piping_beta(case, 1 / 3000)

    assert beta(piping.with_exit_pit(CASE, 50, depth=0)) == beta(CASE)
    assert beta(piping.with_exit_pit(CASE, 40)) < beta(piping.with_exit_pit(CASE, 50)) < beta(CASE)
    assert beta(piping.with_entry_pit(CASE, 30)) < beta(CASE)
    assert beta(piping.with_entry_pit(CASE, 80)) == beta(CASE)
    assert piping.safety_factors(piping.with_exit_pit(CASE, 50, depth=3))["heave"] == 0


def test_edge_values():
    assert np.isnan(piping.piping_beta(replace(CASE, d70=np.nan), 1 / 3000))
    equal, near = (piping.critical_head(replace(CASE, length=x)) for x in (30, 30.0001))
    assert equal == pytest.approx(near, rel=1e-4)
