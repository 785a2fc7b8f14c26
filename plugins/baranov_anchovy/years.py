"""Intervals and averaging windows that differ from lane to lane."""

import numpy as np

from baranov import Array


class Years:
    """A whole number of years for each lane. Lanes share a few values, so each is worked once."""

    def __init__(self, years: int | Array) -> None:
        years = np.atleast_1d(years)
        same = years.min() == years.max()
        distinct = [int(years[0])] if same else np.unique(years).tolist()
        self._lanes_with: dict[int, Array] = {value: years == value for value in distinct}

    def divides(self, elapsed: int) -> bool | Array:
        """Where `elapsed` years are a whole number of intervals; one bool if the lanes agree."""
        found = [lanes for years, lanes in self._lanes_with.items() if elapsed % years == 0]
        if len(found) in (0, len(self._lanes_with)):
            return bool(found)
        return np.asarray(np.logical_or.reduce(found))

    def mean_of_latest(self, series: Array) -> Array:
        """The mean of each lane's last values in `(year, lane)`, or of as many as exist."""
        total, count, mean = series[-1].copy(), 1, None
        # Adding back from the latest year rounds alike, whatever the windows of the other lanes.
        for years, lanes in self._lanes_with.items():
            while count < min(years, len(series)):
                count += 1
                total += series[-count]
            mean = total / count if mean is None else np.divide(total, count, out=mean, where=lanes)
        return np.asarray(mean)
