"""Every series that can be simulated. To add one, write its function and list it here."""

from __future__ import annotations

from collections.abc import Mapping

import attrs

from methodlang.data.simulation import actuals, growth, operations
from methodlang.data.simulation.forecasts import (
    HOURLY,
    INTRAHOUR,
    Forecast,
    solar_exposure,
    wind_exposure,
)
from methodlang.data.simulation.world import FIVE_MINUTES, Series
from methodlang.periods import HOUR, MONTH, Step


@attrs.frozen
class Measured:
    series: Series
    step: Step
    unit: str = "MW"


MEASURED = {
    "load": Measured(actuals.load, FIVE_MINUTES),
    "wind": Measured(actuals.wind, FIVE_MINUTES),
    "solar": Measured(actuals.solar, FIVE_MINUTES),
    "reg_up_deployed": Measured(operations.reg_up_deployed, FIVE_MINUTES),
    "reg_down_deployed": Measured(operations.reg_down_deployed, FIVE_MINUTES),
    "ace": Measured(operations.ace, FIVE_MINUTES),
    "inertia": Measured(operations.inertia, HOUR, "GW*s"),
    "temperature": Measured(actuals.temperature, HOUR, "degF"),
    "forced_outages": Measured(operations.forced_outages, HOUR),
    "cps1": Measured(operations.cps1, HOUR, "%"),
}

FORECASTS = {
    "load_forecast": Forecast(HOURLY, actuals.load, actuals.load, 0.03),
    "wind_forecast": Forecast(HOURLY, actuals.wind, wind_exposure, 0.06),
    "solar_forecast": Forecast(HOURLY, actuals.solar, solar_exposure, 0.07),
    "load_intrahour_forecast": Forecast(INTRAHOUR, actuals.load, actuals.load, 0.011),
    "wind_intrahour_forecast": Forecast(INTRAHOUR, actuals.wind, wind_exposure, 0.02),
    "solar_intrahour_forecast": Forecast(INTRAHOUR, actuals.solar, solar_exposure, 0.05),
}

CAPACITIES: Mapping[str, Mapping[int, int]] = {
    "wind_capacity": growth.WIND,
    "solar_capacity": growth.SOLAR,
}

# Every name, and how it is stored.
UNITS = {n: m.unit for n, m in MEASURED.items()} | dict.fromkeys([*FORECASTS, *CAPACITIES], "MW")
STEPS = {
    **{name: measured.step for name, measured in MEASURED.items()},
    **{name: forecast.issues.step for name, forecast in FORECASTS.items()},
    **dict.fromkeys(CAPACITIES, MONTH),
}
