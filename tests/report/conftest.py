import pytest

from tests.helpers import HEADER, cli, of_origin, series

# `s` is 111 MW in HE01, which is real, and 222 MW in the other hours, which are made up.
RULES = """
input real: MW every hour
input fake: MW every hour
window past = same month of previous year
share = 100%
service s
  step a: start with share * (mean of real over past in HE01, otherwise mean of fake over past)
  covers real
end
service t
  step a: start with 3 * share * mean of real over past
  covers fake
end
"""


@pytest.fixture
def output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").mkdir()
    (tmp_path / "m.asm").write_text(HEADER + RULES, "utf-8")
    series(stop="2025-01-01", real=111).to_parquet("data/real.parquet")
    of_origin(series(stop="2025-01-01", fake=222), "simulated").to_parquet("data/fake.parquet")

    def printed(call):
        result = cli(*call.split(), "--data", "data")
        assert not result.exit_code, result.output
        return result.stdout

    return printed
