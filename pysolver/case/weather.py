"""ET0 from a period's weather, by FAO-56's Penman-Monteith. The numbers in brackets are that paper's equations."""

import datetime
import math
from dataclasses import dataclass

USUAL_WIND = 2.0
INLAND = 0.16


@dataclass(frozen=True)
class Weather:
    """A period's mean weather, in °C, %, m/s at 2 m and hours a day."""

    tmin: float
    tmax: float
    humidity: float | None = None
    wind: float | None = None
    sunshine: float | None = None

    @property
    def mean(self) -> float:
        return (self.tmin + self.tmax) / 2

    @property
    def assumed(self) -> tuple[str, ...]:
        """What stands in for each figure that is missing."""
        stand_ins = {"dew point at Tmin": self.humidity, f"wind of {USUAL_WIND:g} m/s": self.wind}
        stand_ins["radiation from Tmax − Tmin"] = self.sunshine
        return tuple(words for words, given in stand_ins.items() if given is None)


def _saturation(temperature: float) -> float:
    """The saturation vapour pressure in kPa (11)."""
    return 0.6108 * math.exp(17.27 * temperature / (temperature + 237.3))


def sun_of(day: datetime.date, latitude: float) -> tuple[float, float]:
    """The radiation above the air in MJ/m² (21) and the hours of daylight (34)."""
    angle = 2 * math.pi * day.timetuple().tm_yday / 365
    phi = math.radians(latitude)
    declination = 0.409 * math.sin(angle - 1.39)
    sunset = math.acos(min(1.0, max(-1.0, -math.tan(phi) * math.tan(declination))))
    height = sunset * math.sin(phi) * math.sin(declination) + math.cos(phi) * math.cos(declination) * math.sin(sunset)
    return 24 * 60 / math.pi * 0.082 * (1 + 0.033 * math.cos(angle)) * height, 24 * sunset / math.pi


def _net_radiation(weather: Weather, vapour: float, day: datetime.date, latitude: float, altitude: float) -> float:
    """(35) or (50), and (37) to (40)."""
    above, daylight = sun_of(day, latitude)
    clear = 0.75 + 2e-5 * altitude
    if weather.sunshine is None:
        share = min(INLAND * math.sqrt(weather.tmax - weather.tmin), clear)
    else:
        share = 0.25 + 0.5 * min(1.0, weather.sunshine / (daylight or 1.0))
    emitted = 4.903e-9 * ((weather.tmax + 273.16) ** 4 + (weather.tmin + 273.16) ** 4) / 2
    return 0.77 * share * above - emitted * (0.34 - 0.14 * math.sqrt(vapour)) * (1.35 * min(1.0, share / clear) - 0.35)


def soil_heat(before: Weather | None, now: Weather, after: Weather | None) -> float:
    """The heat that goes into the soil, in MJ/m² a day: (43), or (44) with only one month beside it."""
    if before and after:
        return 0.07 * (after.mean - before.mean)
    return 0.14 * ((after or now).mean - (before or now).mean)


def daily_et0(weather: Weather, day: datetime.date, latitude: float, altitude: float, into_the_soil: float) -> float:
    """The reference evapotranspiration of a day, in mm (6)."""
    saturated = (_saturation(weather.tmin) + _saturation(weather.tmax)) / 2
    vapour = _saturation(weather.tmin) if weather.humidity is None else saturated * weather.humidity / 100
    slope = 4098 * _saturation(weather.mean) / (weather.mean + 237.3) ** 2
    gamma = 0.665e-3 * 101.3 * ((293 - 0.0065 * altitude) / 293) ** 5.26
    wind = USUAL_WIND if weather.wind is None else weather.wind
    from_the_sun = 0.408 * slope * (_net_radiation(weather, vapour, day, latitude, altitude) - into_the_soil)
    from_the_air = gamma * 900 / (weather.mean + 273) * wind * (saturated - vapour)
    return max(0.0, float((from_the_sun + from_the_air) / (slope + gamma * (1 + 0.34 * wind))))
