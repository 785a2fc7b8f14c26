"""The managers' side of the loop: when they act, what they know, and the advice in force."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from baranov.arrays import Array, PerLane
from baranov.engine.counts import Counts
from baranov.engine.limiting import Limiter
from baranov.engine.recording import Recorder
from baranov.engine.standing import Standing
from baranov.experiment.wiring import ADVICE, Wiring
from baranov.interfaces.assessment import Estimate, Request
from baranov.interfaces.driver import driver
from baranov.interfaces.limits import limits_of
from baranov.interfaces.model import OperatingModel
from baranov.interfaces.rule import Advice, Memory, Rule, Situation
from baranov.interfaces.run import Run


class Management:
    """One pass's managers. Lanes may be due in different years, and their fits may fail."""

    def __init__(
        self,
        model: OperatingModel,
        rule: Rule,
        wiring: Wiring,
        run: Run,
        *,
        recorder: Recorder,
        counts: Counts,
        year_0: Mapping[str, Any],
    ) -> None:
        self._rule, self._wiring, self._run = rule, wiring, run
        self._recorder, self._counts = recorder, counts
        self._committed = model.committed_catch
        advised = [name for name in ADVICE if name in rule.provides]
        before = {name: year_0["f" if name == "target_f" else name] for name in advised}
        wanted = {*advised, *driver(model).advice_from(rule), *wiring.from_rule}
        self._standing = Standing(before, wanted, run.lanes)
        self._benchmarks = np.zeros(run.lanes, np.int32)
        self._memory = Memory()
        self._taken = np.zeros(run.lanes, bool)
        limits = limits_of(rule)
        self._limiter = Limiter(limits, self._committed) if limits else None
        if self._limiter:  # Year 0's quota goes on where the first fit fails.
            self._standing.amend("quota", self._limiter.bounded)

    def _in_lanes(self, mask: bool | Array) -> Array:
        lanes = np.empty(self._run.lanes, bool)
        lanes[:] = mask
        return lanes

    def request(self, year: int) -> Request | None:
        """The call for an estimate, if any lane is due new advice."""
        asked = year == 1 or self._rule.due(year)
        if asked is False or not (due := self._in_lanes(asked)).any():
            return None
        full = year == 1 or self._rule.benchmark_due(year)
        self._benchmarks = self._benchmarks + (due if full is True else due & self._in_lanes(full))
        data = self._recorder.released(self._wiring.assessment_data, year)
        wanted = self._wiring.estimates
        return Request(data=data, wanted=wanted, due=due, benchmarks=self._benchmarks)

    def situation(self, year: int, request: Request, estimate: Estimate) -> Situation:
        """Check and count the estimate, and say what else the rule knows."""
        due = request.due
        self._taken = due if estimate.failed is None else due & ~estimate.failed
        self._counts.fit(due, estimate.failed)
        estimate._check(self._wiring.estimates, self._taken)
        self._recorder.fit(year, estimate, due, self._taken)
        self._memory._advising = None if self._taken.all() else self._taken
        limiter = self._limiter
        return Situation(
            year=year,
            previous=self._standing.in_force,
            standing=self._standing.coming,
            data=self._recorder.released(self._wiring.rule_data, year),
            record=self._recorder.advice_before(year),
            run=self._run,
            memory=self._memory,
            committed=self._committed,
            limit=partial(self._limited, limiter, estimate, year, {}) if limiter else None,
            transfer=limiter.transfer if limiter else 0.0,
        )

    def _limited(
        self,
        limiter: Limiter,
        estimate: Estimate,
        year: int,
        advice: Mapping[str, PerLane],
        quota: PerLane,
    ) -> Array:
        limiter.judge(estimate, advice, self._taken)
        return limiter.limited(quota, year, self._standing.in_force["quota"])

    def _within_limits(
        self, limiter: Limiter, advice: Advice, estimate: Estimate, situation: Situation
    ) -> Advice:
        wanted = self._standing.as_rows("quota", advice.values["quota"])
        quota = self._limited(limiter, estimate, situation.year, advice.values, wanted)
        if (aim := situation._remarks.get("aimed_f")) is not None:
            situation.remark(aimed_f=np.where(quota[0] == wanted[0], aim, np.nan))
        return Advice(**{**advice.values, "quota": quota})

    def adopt(self, advice: Advice, estimate: Estimate, situation: Situation) -> None:
        """Put new advice in force, where it was due and its fit did not fail."""
        if self._limiter and isinstance(advice, Advice) and "quota" in advice.values:
            advice = self._within_limits(self._limiter, advice, estimate, situation)
        self._standing.replace(advice, self._memory._advising)
        self._counts.advice(situation._remarks, self._taken)

    def orders(self, year: int) -> Mapping[str, Array]:
        """Enter a new year, and return what the fishery is told."""
        fixed = self._committed[year - 1] if year <= len(self._committed) else None
        orders = self._standing.advance(fixed)
        return self._limiter.after_transfers(orders, year) if self._limiter else orders

    @property
    def in_force(self) -> Mapping[str, Array]:
        return self._standing.in_force
