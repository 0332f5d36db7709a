import pandas as pd
import pytest

import methodlang

COLUMNS = {"rrs": "RRS_Quantity", "reg_up": "REGUP_Quantity", "reg_down": "REGDN_Quantity"}


def independent_scores(run, plan_file):
    """In plain pandas, sharing nothing with `compare`."""
    plan = pd.read_csv(plan_file)
    start = pd.to_datetime(plan["date"], utc=True) + pd.to_timedelta(plan["hr_beg"], unit="h")
    rows = {}
    for service, column in COLUMNS.items():
        readings = plan[column].groupby(start)
        hourly = readings.first()[readings.nunique() == 1].tz_convert("America/Chicago")
        hourly = hourly[hourly.index.year == 2019]
        theirs = hourly.groupby([hourly.index.month, hourly.index.hour]).mean().to_numpy()
        ours = run[run.service == service].value.to_numpy()
        rows[service] = {
            "cells": len(theirs),
            "error": abs(ours - theirs).mean(),
            "error_percent": 100 * abs(ours - theirs).mean() / theirs.mean(),
            "bias_percent": 100 * (ours - theirs).mean() / theirs.mean(),
            "correlation": pd.Series(ours).corr(pd.Series(theirs)),
        }
    return pd.DataFrame(rows).T


@pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")
def test_the_2019_plan_is_matched(real, shared):
    plan = shared / "data" / "published" / "as_plan.csv"
    scores = methodlang.compare("rules-for-2019", real, published=plan, services=COLUMNS)
    expected = independent_scores(methodlang.run("rules-for-2019", real, services=COLUMNS), plan)
    scores = scores.set_index("service").loc[expected.index, expected.columns]
    assert scores.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-9)
    assert set(scores["cells"]) == {288}
    assert (scores["error_percent"] <= [2.5, 16, 18]).all()
    assert (scores["correlation"][["rrs", "reg_up"]] >= 0.9).all()
