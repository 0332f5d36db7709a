"""The editions against a pandas script that shares no code with the product."""

import pandas as pd
import pytest

import methodlang
from benchmarks import pandas_reference

KEY = ["service", "from", "to", "hour_ending"]
pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")


@pytest.mark.parametrize("data", ["history", "real"])
@pytest.mark.parametrize("edition", [2022, 2023, 2024, 2025])
def test_every_cell_agrees_within_one_mw(edition, data, request):
    folder = request.getfixturevalue(data)
    # The simulated history on disk begins too late for a study of 2022.
    year = max(edition, 2023) if data == "history" else edition
    ours = methodlang.run(f"ercot-{edition}", folder, year=year)
    theirs = pandas_reference.quantities(edition, folder, year)
    theirs[["from", "to"]] = theirs[["from", "to"]].astype("datetime64[s]")
    ours = ours[ours.service.isin(theirs.service)]
    both = pd.merge(ours, theirs, on=KEY, how="outer", validate="1:1")
    assert set(both.service) >= {"reg_up", "reg_down", "rrs", "non_spin"}
    assert ("ecrs" in set(both.service)) == (edition > 2022)
    allowed = both.unit_x.map({"MW": 1, "": 1e-9})
    assert ((both.value_x - both.value_y).abs() <= allowed).all()


def test_the_written_history_gives_the_same_as_the_built_in_one(history):
    written = methodlang.run("ercot-2025", history)
    pd.testing.assert_frame_equal(written, methodlang.run("ercot-2025"))
    assert written.attrs["provenance"]["origins"]["rrs"] == ["simulated"]


@pytest.mark.parametrize(
    ("edition", "pfr"), [(2022, 1240), (2023, 1390), (2024, 1185), (2025, 1365)]
)
def test_published_limits(edition, pfr):
    values = methodlang.run(f"ercot-{edition}").groupby("service").value
    fixed = {"rrs.pfr_minimum": pfr, "rrs.ffr_limit": 450, "rrs.load_share": 60}
    for name, expected in {**fixed, "non_spin.dispatchable_minimum": 1430}.items():
        assert set(values.get_group(name)) == {expected}
    assert list(values.get_group("rrs.load_limit")) == pytest.approx(
        list(0.6 * values.get_group("rrs"))
    )
    assert "rrs.resource_limit" not in values.groups


def test_the_limit_per_resource_comes_with_its_event():
    result = methodlang.run("ercot-2025", services="rrs", with_="nprr1257")
    assert set(result[result.service == "rrs.resource_limit"].value) == {157}


def test_the_examples_run_unchanged(shared):
    study, proposal = (
        methodlang.run(shared / "examples" / f"{name}.asm") for name in ("study", "proposal")
    )
    june = study[(study.service == "reg_up") & (study["from"].dt.month == 6)]
    before, after = (list(part.value) for _, part in june.groupby("from"))
    assert after[:14] == before[:14]
    assert after[14:22] == pytest.approx([1.1 * value for value in before[14:22]], abs=1.1)
    on_peak = study[(study.service == "non_spin") & study.hour_ending.between(7, 22)]
    assert on_peak.value.min() >= 1430 > proposal.loc[on_peak.index].value.min()
    assert proposal[proposal.service == "non_spin"].value.max() <= 3000
