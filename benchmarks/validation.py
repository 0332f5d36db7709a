"""Scores the 2023 rules, set back to 2019, against what ERCOT planned for that year.

Usage: python benchmarks/validation.py DATASET AS_PLAN_CSV
"""

import sys

import pandas as pd

import methodlang

COLUMNS = {"rrs": "RRS_Quantity", "reg_up": "REGUP_Quantity", "reg_down": "REGDN_Quantity"}


def scores(dataset, plan_file):
    plan = pd.read_csv(plan_file).drop_duplicates()
    start = pd.to_datetime(plan["date"], utc=True) + pd.to_timedelta(plan["hr_beg"], unit="h")
    local = start.dt.tz_convert("America/Chicago")
    posted = plan[local.dt.year == 2019].groupby([local.dt.month, local.dt.hour + 1])
    run = methodlang.run("rules-for-2019", dataset, services=list(COLUMNS))
    rows = {}
    for service, column in COLUMNS.items():
        ours = run[run.service == service].value.to_numpy()
        theirs = posted[column].mean().to_numpy()
        rows[service] = {
            "cells": len(theirs),
            "error_%": 100 * abs(ours - theirs).mean() / theirs.mean(),
            "bias_%": 100 * (ours - theirs).mean() / theirs.mean(),
            "correlation": pd.Series(ours).corr(pd.Series(theirs)),
            "cell_error_%": 100 * (abs(ours - theirs) / theirs).mean(),
        }
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    print(scores(*sys.argv[1:]).round(3))
