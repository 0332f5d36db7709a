import io
import zipfile

import pandas as pd

from methodlang.data.tables.hints import NONE
from methodlang.ercot import inputs, ranks
from methodlang.ercot.downloads import read_files


def read_file(path):
    contents = read_files({path: NONE})
    for table in contents.tables:
        contents.series.extend(inputs.read(table, contents.warnings))
    return contents


def by_utc(contents, name):
    """A series by `MM-DD HH:MM` in UTC."""
    (series,) = ranks.merged([part for part in contents.series if part.name == name], [])
    times = pd.to_datetime(series.time, unit="s").strftime("%m-%d %H:%M")
    return dict(zip(times, series.values.tolist(), strict=True))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()
