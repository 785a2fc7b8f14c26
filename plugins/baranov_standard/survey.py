"""The simplest assessment: a survey of biomass, and an exploitation rate at MSY."""

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Array, Assessment, Assessor, Estimate, OperatingModel, Request, Run, number

BIOMASS, E_MSY = "estimated_biomass_age_1_plus", "estimated_e_msy"
_SOURCES = {BIOMASS: "main_index", E_MSY: "e_msy"}


@attrs.frozen
class Survey(Assessment):
    """Each year's survey of age-1+ biomass, taken as it is, and E_MSY.

    If the model has named `surveys`, the first stands for that biomass, whatever its catchability.
    Years without a survey are passed over.

    E_MSY is MSY over the age-1+ biomass at MSY. It is estimated at each full assessment, and
    stands until the next. After k of them, its log error is the mean of k independent errors, each
    of variance v = ln(1 + emsy_cv^2), less v / 2k, so that the estimate is unbiased.
    """

    name: ClassVar[str] = "survey"
    formerly: ClassVar[Sequence[str]] = ("anchovy",)
    citation: ClassVar[str] = (
        "Punt (2019). A Further Updated Analysis of the Implications of Different Choices for the "
        "Frequency of Updates to OFLs and ABCs for the CSNA."
    )
    reads_truth: ClassVar[bool] = True
    takes_arrays: ClassVar[bool] = True
    cost: ClassVar[float] = 1.0

    emsy_cv: float = number(
        0.0,
        ge=0,
        le=10,
        assumed=True,
        help="CV of E_MSY at the first full assessment; it shrinks with each one. 0 is the truth",
    )

    @property
    def provides(self) -> Sequence[str]:
        return tuple(_SOURCES)

    def in_words(self) -> Sequence[str]:
        error = f"with an error (CV) of {100 * self.emsy_cv:g}% at first, which then shrinks"
        return [
            "Managers take each survey as the biomass of the fish of ages 1 and over.",
            f"They know the harvest rate that gives MSY {error if self.emsy_cv else 'exactly'}.",
        ]

    def needs_for(self, signal: str) -> Sequence[str]:
        return (_SOURCES[signal],)

    def doubts_about(self, model: OperatingModel, run: Run) -> Sequence[str]:
        if not getattr(model, "surveys", None) or "known_biology" not in model.observes:
            return []
        first = model.start(run).past(0)["known_biology"].surveys[0]
        if first.units == "biomass" or first.index_signal == "survey_index":
            return []
        return [
            f"It takes the first survey, {first.name}, as tonnes of fish, and that survey counts "
            "numbers. Put a survey of biomass first."
        ]

    def _errors(self, run: Run) -> Array:
        """Multipliers of E_MSY, `(assessment, replicate)`. There is at most one a year."""
        sd, count = np.sqrt(np.log1p(self.emsy_cv**2)), np.arange(1, run.years + 1)[:, None]
        total = np.cumsum(run.normal("E_MSY error", since=0)[1 : run.years + 1], axis=0)
        return np.asarray(np.exp((sd * total - sd**2 / 2) / count))

    def start(self, run: Run) -> Assessor:
        e_msy, assessed = np.zeros(run.lanes), np.zeros(run.lanes, np.int64)
        replicate = np.tile(np.arange(len(run.replicates)), run.settings)

        def assess(request: Request) -> Estimate:
            nonlocal e_msy, assessed
            values = {}
            if BIOMASS in request.wanted:
                index = request.data["main_index"]
                gaps = np.isnan(index[:, 0])
                values[BIOMASS] = index[~gaps] if gaps.any() else index
                if gaps.all():
                    raise ValueError("no survey has been released by the first advice")
            if E_MSY in request.wanted:
                full = request.benchmarks > assessed
                if full.any():
                    found = request.data.latest("e_msy")
                    if np.any(self.emsy_cv):
                        errors = run.once("E_MSY errors", lambda: self._errors(run))
                        found = found * errors[request.benchmarks - 1, replicate]
                    e_msy = found if full.all() else np.where(full, found, e_msy)
                    assessed = request.benchmarks.copy()
                values[E_MSY] = e_msy
            return Estimate(values=values)

        return assess
