"""The figures of the simulation that are fitted to real data.

`benchmarks/calibrate.py` fits them, and docs/validation.md says on what. Unless a comment says
otherwise, each is the standard deviation of an error as a multiple of load, or of a series in
`conditions.py`. `errors.py` says which.
"""

from __future__ import annotations

import attrs


@attrs.frozen
class Tuning:
    # The error of every intra-hour forecast, which is all there is at five minutes.
    quick_load: float = 0.00177
    quick_swings: float = 0.336
    quick_gusts: float = 0.442
    quick_cloud: float = 0.488
    quick_daylight: float = 0.00917
    quick_solar_ramp: float = 0.243
    # The share of each five-minute ramp that the last forecast misses.
    quick_lag: float = 0.207
    # How far that forecast of load is too low, as a share of the usual load.
    quick_bias: float = 0.000423

    # The error that a lead of thirty minutes adds.
    slow_load: float = 0.0126
    slow_wind_ramp: float = 4.38
    slow_cloud: float = 3.89
    # By how many five-minute intervals that forecast expects solar ramps too early.
    slow_haste: float = 0.654

    # The error of hourly forecasts a day ahead.
    hourly_load: float = 0.0316
    hourly_wind: float = 0.0908
    hourly_gusts: float = 6.51
    hourly_daylight: float = 0.066
    hourly_shade: float = 0.281
    # How far they are above metered output, in standard deviations. Much of it is curtailment.
    hourly_wind_bias: float = 0.28
    hourly_solar_bias: float = 0.235
    # The power of the lead by which the error of load grows. It hardly does.
    load_growth: float = 0.05

    # The shares of a five-minute change in load, and in wind and solar, that Regulation takes up.
    regulation_load: float = 0.111
    regulation_weather: float = 0.331
    # The rest of Regulation, as a multiple of the quick error of net load.
    regulation_rest: float = 0.795

    # The mean MW forced out in an hour, and the mean hours until it is back.
    outage_rate: float = 149
    outage_hours: float = 3.55
    # How much more often than the mean units fail in the morning, and less in the evening.
    outage_morning: float = 0.0783

    # The share of the spare capacity in `headroom.py` that ERCOT's total with credits implies.
    headroom_share: float = 0.422


FITTED = Tuning()
