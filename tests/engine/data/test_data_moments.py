import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.datasets import macrodata
from statsmodels.tsa.filters.hp_filter import hpfilter

import engine

STATISTICS = ["mean", "sd", "relative_sd", "autocorrelation", "correlation"]


def test_us_data_are_per_head_and_their_rates_are_gross():
    data, raw = engine.us_data(), macrodata.load_pandas().data
    assert (str(data.index[0]), str(data.index[-1]), len(data)) == ("1959Q2", "2009Q3", 202)
    assert "1959 to 2009" in data.attrs["source"] and "FRED" in data.attrs["source"]
    assert data["gdp"].iloc[-1] == pytest.approx(12990.341e9 / 308.013e6)
    np.testing.assert_allclose(400 * np.log(data["inflation"]), raw["infl"][1:], atol=0.2)
    years = engine.us_data("year")
    assert (str(years.index[0]), str(years.index[-1])) == ("1960", "2008")
    assert years.loc["1980", "inflation"] == pytest.approx(data.loc["1980", "inflation"].prod())


@pytest.mark.parametrize(("period", "smoothing"), [("quarter", 1600), ("year", 6.25)])
def test_the_filtered_moments_are_those_of_statsmodels_filter(period, smoothing):
    data = engine.us_data(period)
    cycles = (100 * np.log(data)).apply(lambda x: hpfilter(x.to_numpy(), smoothing)[0])
    table = engine.data_moments(data, "hp")
    np.testing.assert_allclose(table["sd"], cycles.std(ddof=0), rtol=1e-7)
    np.testing.assert_allclose(table["correlation"], cycles.corr()["gdp"], rtol=1e-7)


@pytest.mark.parametrize("filter", ["raw", "growth", "hp"])
@pytest.mark.parametrize("units", ["percent", "level"])
def test_a_simulation_as_data_has_the_moments_of_its_solution(filter, units):
    solution = engine.solve(engine.Growth(sigma=0.02), engine.PEA())
    theirs = engine.moments(solution, filter, units, periods=500, seed=3)
    ours = engine.data_moments(solution.simulate(500, 3)[list(theirs.index)], filter, units)
    pd.testing.assert_frame_equal(ours[theirs.columns], theirs, rtol=1e-7)


def test_the_standard_errors_of_two_ar1s_are_bartletts():
    rho, r, periods = 0.8, 0.6, 50_000
    shocks = np.random.default_rng(0).multivariate_normal([0, 0], [[1, r], [r, 1]], periods)
    table = engine.data_moments(pd.DataFrame(lfilter([1], [1, -rho], shocks, axis=0), columns=["y", "c"]))
    sd, inflation = (1 - rho**2) ** -0.5, (1 + rho**2) / (1 - rho**2)
    variances = [(1 - rho) ** -2, sd**2 * inflation / 2, (1 - r**2) * inflation, 1 - rho**2]
    variances.append((1 - r**2) ** 2 * inflation)
    errors = table.loc["c", [f"{name}_se" for name in STATISTICS]].astype(float)
    np.testing.assert_allclose(errors, np.sqrt(np.array(variances) / periods), rtol=0.06)


def test_series_are_cut_to_their_shared_periods_and_a_gap_is_named():
    data = engine.us_data()
    data.loc[:"1969Q4", "consumption"] = np.nan
    assert engine.data_moments(data).attrs["sample"] == "1970Q1 to 2009Q3"
    with pytest.raises(ValueError, match="gdp has no usable value for 1980Q2"):
        engine.data_moments(data.drop(pd.Period("1980Q2")))
    with pytest.raises(ValueError, match="7 periods in common"):
        engine.data_moments(data["2008":])


def test_timestamps_in_any_order_serve_as_periods():
    data = engine.us_data("year")
    table = engine.data_moments(data.to_timestamp()[::-1], "hp")
    pd.testing.assert_frame_equal(table, engine.data_moments(data, "hp"))


def test_whole_numbers_are_years_unless_they_count_a_simulations_periods():
    data = engine.us_data("year").set_axis(pd.RangeIndex(1960, 2009))
    assert engine.data_moments(data, "hp").attrs["smoothing"] == 6.25
    assert engine.data_moments(data.rename_axis("period"), "hp").attrs["smoothing"] == 1600


def test_a_constant_has_no_correlations():
    row = engine.data_moments(engine.us_data().assign(flat=3.3), "hp").loc["flat"]
    assert row["sd"] == 0 and np.isnan([row["correlation"], row["autocorrelation_se"]]).all()


def test_importing_the_engine_loads_no_library_of_the_data():
    code = "import engine, sys; sys.exit('statsmodels' in sys.modules or 'openpyxl' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
