"""The Polars script that the benchmark times, against the product."""

import io

import pandas as pd
import pytest

import methodlang

pytest.importorskip("polars")
from benchmarks import polars_reference


@pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")
def test_the_polars_script_prints_what_the_product_gives(history, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["polars_reference.py", "2025", str(history)])
    polars_reference.main()
    theirs = pd.read_csv(io.StringIO(capsys.readouterr().out), keep_default_na=False)
    ours = methodlang.run("ercot-2025", history).astype({"from": str, "to": str})
    both = theirs.merge(ours, on=[name for name in theirs if name != "value"], validate="1:1")
    assert len(both) == len(theirs) == 6 * 12 * 24
    allowed = both.unit.map({"MW": 1, "": 1e-9})
    assert ((both.value_x - both.value_y).abs() <= allowed).all()
