"""The US business cycle, to hold a model against."""

from __future__ import annotations

import pandas as pd

from engine.core.settings import Choice

SOURCE = (
    "United States, 1959 to 2009, from FRED (Federal Reserve Bank of St. Louis) as of December 2009, "
    "in the public-domain set macrodata of statsmodels"
)


def us_data(period: str = "quarter") -> pd.DataFrame:
    """US `gdp`, `consumption`, `investment`, `inflation` and `bill_rate`, from 1959Q2 to 2009Q3.

    The first three are real and per head, in dollars of 2005 at annual rates. Inflation (of consumer
    prices) and the three-month Treasury bill's rate are gross and per period, as a model has them:
    1.01 is 1% a quarter. With `period="year"` they are for the whole years 1960 to 2008.
    The source, which `attrs["source"]` states, is FRED by way of statsmodels' public-domain set.

    >>> import engine
    >>> round(engine.us_data().loc["2000Q1", "gdp"])
    39208
    """
    from statsmodels.datasets import macrodata  # slow to import

    Choice(("quarter", "year")).check("period", period)
    raw = macrodata.load_pandas().data
    raw.index = pd.period_range("1959Q1", periods=len(raw), freq="Q", name="date")
    amounts = {"gdp": "realgdp", "consumption": "realcons", "investment": "realinv"}
    per_head = pd.DataFrame({name: 1000 * raw[column] / raw["pop"] for name, column in amounts.items()})
    rates = pd.DataFrame(
        {"inflation": raw["cpi"] / raw["cpi"].shift(), "bill_rate": 1 + raw["tbilrate"] / 400}
    )
    if period == "year":
        years = raw.index.asfreq("Y")
        per_head, rates = per_head.groupby(years).mean(), rates.groupby(years).prod(min_count=4)
    data = per_head.join(rates).dropna()
    data.attrs["source"] = SOURCE
    return data
