"""Every series that can be simulated. To add one, write its function and list it here."""

from __future__ import annotations

from collections.abc import Mapping

import attrs

from methodlang.ercot.simulation import (
    actuals,
    awards,
    errors,
    growth,
    headroom,
    operating_day,
    operations,
    zonal,
)
from methodlang.ercot.simulation.forecasts import Forecast, HourlyForecast, IntrahourForecast
from methodlang.ercot.simulation.tuning import FITTED
from methodlang.ercot.simulation.world import FIVE_MINUTES, MINUTE, QUARTER, Series
from methodlang.periods import HOUR, MONTH, Step


@attrs.frozen
class Measured:
    series: Series
    step: Step
    unit: str = "MW"


_MEASURED = {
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
    "non_spin_request": Measured(operating_day.non_spin_request, HOUR),
    **{
        name: Measured(operating_day.condition(name), HOUR, "yes/no")
        for name in ("high_variability", "under_forecast_risk", "short_capacity")
    },
}

# What the editions from 2026 add. These come last, so that stored columns keep their order.
_RISK_AND_HEADROOM = {
    "forced_trips": Measured(operations.forced_trips, HOUR),
    "online_headroom": Measured(headroom.online, HOUR),
    "offline_headroom": Measured(headroom.offline, HOUR),
    "storage_headroom": Measured(headroom.storage, HOUR),
}

# What operators and the market decide. None is ever made up around real data.
_DECIDED = {
    **{
        f"{service}_increase": Measured(operating_day.increase(service, 200), HOUR)
        for service in ("reg_up", "reg_down", "rrs", "non_spin", "ecrs")
    },
    "down_balancing_increase": Measured(operating_day.increase("down_balancing", 2), HOUR, "%"),
    "rrs_pfr_award": Measured(awards.pfr, HOUR),
    "rrs_ffr_award": Measured(awards.ffr, HOUR),
    "rrs_relay_load_award": Measured(awards.relay_load, HOUR),
    "rrs_largest_pfr_award": Measured(awards.largest_pfr, HOUR),
    "non_spin_dispatchable_award": Measured(awards.dispatchable, HOUR),
}

_ZONAL_MEASURED = {
    "rrs_deployed": Measured(zonal.rrs_deployed, MINUTE),
    "wind_metered": Measured(zonal.wind_metered, FIVE_MINUTES),
    "wind_down_instructions": Measured(zonal.wind_down_instructions, QUARTER),
    "schedules": Measured(zonal.schedules, QUARTER),
    "balancing_up_deployed": Measured(zonal.balancing_up_deployed, QUARTER),
    "balancing_down_deployed": Measured(zonal.balancing_down_deployed, QUARTER),
    "planned_capacity": Measured(zonal.planned_capacity, HOUR),
    "severe_stress": Measured(zonal.severe_stress, HOUR, "yes/no"),
}

# The finer form of a series, for the zonal editions.
BY_MINUTE = {
    "reg_up_deployed": Measured(operations.reg_up_by_minute, MINUTE),
    "reg_down_deployed": Measured(operations.reg_down_by_minute, MINUTE),
}

_FORECASTS: dict[str, Forecast] = {
    "load_forecast": HourlyForecast(
        actuals.load, errors.load_spread, growth=FITTED.load_growth, bias=errors.load_bias
    ),
    "wind_forecast": HourlyForecast(actuals.wind, errors.wind_spread, lean=errors.wind_lean),
    "solar_forecast": HourlyForecast(actuals.solar, errors.solar_spread, lean=errors.solar_lean),
    "load_intrahour_forecast": IntrahourForecast(actuals.load, errors.intrahour_load, 0),
    "wind_intrahour_forecast": IntrahourForecast(actuals.wind, errors.intrahour_wind, 1),
    "solar_intrahour_forecast": IntrahourForecast(actuals.solar, errors.intrahour_solar, 2),
}

_ZONAL_FORECASTS: dict[str, Forecast] = {
    "wind_ercot_forecast": HourlyForecast(actuals.wind, errors.ercot_wind_spread, maker="ERCOT"),
    "north_central_temperature_forecast": HourlyForecast(
        zonal.north_central_temperature, errors.temperature_spread, "degF"
    ),
    "coast_temperature_forecast": HourlyForecast(
        zonal.coast_temperature, errors.temperature_spread, "degF"
    ),
}

CAPACITIES: Mapping[str, Mapping[int, int]] = {
    "wind_capacity": growth.WIND,
    "solar_capacity": growth.SOLAR,
}

MEASURED = _MEASURED | _DECIDED | _ZONAL_MEASURED | _RISK_AND_HEADROOM
FORECASTS = _FORECASTS | _ZONAL_FORECASTS
# What `import --fill` makes, and what only the zonal editions read.
FILLED = (*_MEASURED, *_RISK_AND_HEADROOM, *_FORECASTS, *CAPACITIES)
ZONAL = frozenset([*_ZONAL_MEASURED, *_ZONAL_FORECASTS])

# Every name, and how it is stored.
UNITS = {
    **{name: measured.unit for name, measured in MEASURED.items()},
    **{name: forecast.unit for name, forecast in FORECASTS.items()},
    **dict.fromkeys(CAPACITIES, "MW"),
}
STEPS = {
    **{name: measured.step for name, measured in MEASURED.items()},
    **{name: forecast.issues.step for name, forecast in FORECASTS.items()},
    **dict.fromkeys(CAPACITIES, MONTH),
}
