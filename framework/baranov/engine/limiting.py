"""What a rule's `limits` do to its quota."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from baranov.arrays import Array, PerLane
from baranov.interfaces.assessment import Estimate
from baranov.interfaces.limits import OVER_TRIGGER


class Limiter:
    """The limits of one pass. Each is a number or an array over lanes."""

    def __init__(self, limits: Mapping[str, Any], committed: Sequence[float] = ()) -> None:
        self._limits, self._committed = limits, committed
        self._suspended: Array = np.zeros(1, bool)
        self._balance: Array = np.zeros(1)
        self.transfer: PerLane = 0.0
        """What banking and borrowing added to the latest year's quota."""

    def judge(self, estimate: Estimate, advice: Mapping[str, PerLane], where: Array) -> None:
        """Decide anew, in the lanes that take this advice, whether the stock is too low."""
        low = np.zeros(1, bool)
        if "suspend_below" in self._limits:
            threshold = self._limits["suspend_below"] * estimate.reference_points.ssb_msy
            low = estimate.stock.spawning_biomass < threshold
        if self._limits.get("suspend_below_trigger") and OVER_TRIGGER in advice:
            low = low | (np.atleast_2d(advice[OVER_TRIGGER])[0] < 1)
        self._suspended = np.where(where, low, self._suspended)

    def bounded(self, quota: Array) -> Array:
        least, most = self._limits.get("min_quota", 0.0), self._limits.get("max_quota", np.inf)
        return np.asarray(np.clip(quota, least, most))

    def _after(self, last: PerLane, quota: Array) -> Array:
        """One year's quota, given that of the year before."""
        limits, changed = self._limits, quota
        if "max_increase" in limits:
            changed = np.minimum(changed, last * (1 + limits["max_increase"]))
        if "max_decrease" in limits:
            changed = np.maximum(changed, last * (1 - limits["max_decrease"]))
        reopened = np.minimum(quota, limits.get("reopen_at", np.inf))
        changed = np.where(self._suspended, quota, changed)
        return self.bounded(np.where(np.greater(last, 0), changed, reopened))

    def limited(self, quota: PerLane, year: int, last: Array) -> Array:
        """The quota for `year` and later, as `(year, lane)`. One that the rule holds stays held."""
        wanted = np.array(quota, np.float64, ndmin=2)
        fixed = self._committed[year - 1 :]
        rows = [self._after(last, wanted[0])]
        for ahead in range(1, max(len(wanted), len(fixed) + 1)):
            before, now = (wanted[min(row, len(wanted) - 1)] for row in (ahead - 1, ahead))
            if ahead <= len(fixed):
                rows.append(self._after(fixed[ahead - 1], now))
            else:
                rows.append(np.where(now == before, rows[-1], self._after(rows[-1], now)))
        # A rule's fault must not pass for a quota at the limit.
        faulty = ~((wanted >= 0) & (wanted < np.inf)).all(axis=0)
        return np.where(faulty, np.nan, np.array(np.broadcast_arrays(*rows)))

    def after_transfers(self, orders: Mapping[str, Array], year: int) -> Mapping[str, Array]:
        """Bank a share p of the quota in one year, borrow it in the next, and settle each time.

        catch(y) = quota(y) x (1 + p(y)) - p(y - 1) x quota(y - 1), with p = -banking, +banking, ...
        A debt that a small quota cannot repay is carried on.
        """
        if "banking" not in self._limits or "committed" in orders:
            return orders
        sign = -1 if (year - len(self._committed)) % 2 else 1
        share = np.where(self._suspended, 0.0, sign * self._limits["banking"])
        quota = orders["quota"]
        allowed = np.maximum(quota * (1 + share) + self._balance, 0.0)
        self.transfer = allowed - quota
        self._balance = self._balance - self.transfer
        return {**orders, "quota": allowed}
