"""A made-up region: districts of equal area, each with a town and its countryside."""

import math

import numpy as np

CENTRE = (50.0, 10.5)
KM_PER_DEGREE = 111.195
SQUARE_KM_PER_DAILY_JOB = 6
LEAST_SIDE_KM = 15
TOWN_SHARE = 0.7
TOWN_SPREAD_KM = 2.5


class Region:
    """Its area is in proportion to the jobs of a day, so they lie as densely at every size."""

    def __init__(self, rng: np.random.Generator, daily_jobs: float, districts: int) -> None:
        side = max(LEAST_SIDE_KM, math.sqrt(daily_jobs * SQUARE_KM_PER_DAILY_JOB))
        corners, sizes, south = [], [], -side / 2
        for row in np.array_split(np.arange(districts), round(math.sqrt(districts))):
            width, height = side / len(row), side * len(row) / districts
            corners += [(column * width - side / 2, south) for column in range(len(row))]
            sizes += [(width, height)] * len(row)
            south += height
        self.corners, self.sizes = np.array(corners), np.array(sizes)
        self.towns = self.corners + self.sizes * rng.uniform(0.25, 0.75, (districts, 2))

    def scatter(self, rng: np.random.Generator, districts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A latitude and longitude in each of these districts, and its bearing from the town."""
        shape = (len(districts), 2)
        in_town = self.towns[districts] + rng.normal(0, TOWN_SPREAD_KM, shape)
        in_country = self.corners[districts] + self.sizes[districts] * rng.random(shape)
        points = np.where(rng.random((len(districts), 1)) < TOWN_SHARE, in_town, in_country)
        lat = CENTRE[0] + points[:, 1] / KM_PER_DEGREE
        lon = CENTRE[1] + points[:, 0] / KM_PER_DEGREE / np.cos(np.radians(lat))
        return np.column_stack([lat, lon]).round(5), np.arctan2(*(points - self.towns[districts]).T)


def ample_km(one: dict[str, float], other: dict[str, float]) -> float:
    """The distance between two nearby places, erring on the long side."""
    east = (one["lon"] - other["lon"]) * math.cos(math.radians(min(one["lat"], other["lat"])))
    return 1.001 * KM_PER_DEGREE * math.hypot(one["lat"] - other["lat"], east)
