import pytest

from benchmarks import validation


@pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")
def test_the_2019_plan_is_matched(real, shared):
    scores = validation.scores(real, shared / "data" / "published" / "as_plan.csv")
    assert set(scores["cells"]) == {288}
    assert (scores["error_%"] <= [2.5, 16, 18]).all()
    assert (scores["correlation"][["rrs", "reg_up"]] >= 0.9).all()
