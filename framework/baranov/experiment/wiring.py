"""Who gives each signal to whom. A combination that cannot work is refused here."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from baranov.errors import InputError
from baranov.interfaces.acting import (
    PREDATION_DEATHS,
    UNPROFITABLE,
    Acting,
    ActingMarket,
    ActingPredator,
    hides_predation,
    is_stepped,
)
from baranov.interfaces.assessment import Assessment
from baranov.interfaces.component import Component
from baranov.interfaces.driver import TOLD, driver
from baranov.interfaces.followers import Follower
from baranov.interfaces.limits import needs_with_limits
from baranov.interfaces.metric import Metric, PooledMetric
from baranov.interfaces.model import OperatingModel
from baranov.interfaces.rule import Rule

ADVICE = ("quota", "target_f")
RETROSPECTIVES = {
    f"retrospective_{name}": f"estimated_{name}"
    for name in ("spawning_biomass", "biomass", "recruits")
}
"""The loop's signals of `(year, peel, lane)`, each with the estimated series that it is about."""
MOST_PEELS = 10
_ACTORS = object()
"""The provider of the totals over the predators and markets that act."""


class MissingSignal(InputError):
    """`reader` needs a signal that nothing it may read provides."""

    def __init__(self, reader: Any, signal: str, reason: str = "") -> None:
        super().__init__(f"the signal '{signal}' is missing")
        self.reader, self.signal, self.reason = reader, signal, reason


@attrs.frozen(eq=False)
class Score:
    """A metric, with its label and its years."""

    label: str
    metric: Metric
    first: int
    last: int

    @property
    def is_pooled(self) -> bool:
        return isinstance(self.metric, PooledMetric)

    def caution(self, replicates: int) -> str:
        """A warning, if so many replicates are too few for it."""
        said = self.metric.caution(replicates) if isinstance(self.metric, PooledMetric) else ""
        return said and f"metric {self.label}: {said}"


@attrs.frozen(kw_only=True, eq=False)
class SignalReaders:
    """What rides along in every cell."""

    followers: Sequence[Follower] = ()
    scores: Sequence[Score] = ()
    trajectories: Sequence[str] = ()

    @property
    def values_to_pool(self) -> int:
        """The most that a lane keeps until all its cell's replicates have run."""
        return sum(score.last - score.first + 1 for score in self.scores if score.is_pooled)


@attrs.frozen(kw_only=True, eq=False)
class Wiring:
    """What one combination computes. Mappings give the first year in which a signal is read."""

    from_model: Mapping[str, int]
    from_rule: Mapping[str, int]
    from_loop: Mapping[str, int]
    estimates: Sequence[str]
    assessment_data: Mapping[str, str]
    """What the assessment reads, and the name that each is kept under."""
    rule_data: Mapping[str, str]
    rule_record: Sequence[str]
    lags: Mapping[str, int]
    """The observations that may have gaps, each with the further years that it takes to come."""
    followers: Sequence[tuple[Follower, Mapping[str, str], Mapping[str, int]]]
    """Each follower that is read, with the signals it needs and those wanted from it."""
    actors: Sequence[tuple[Any, Mapping[str, str], Mapping[str, int]]]
    """The same for those that the loop steps, whether or not they are read."""
    from_actors: Mapping[str, int]
    model_asks_market: bool


def _all_needs(component: Component, wanted: Sequence[str]) -> list[str]:
    further = [need for signal in wanted for need in component.needs_for(signal)]
    return list(dict.fromkeys([*needs_with_limits(component), *further]))


def _providers(
    model: OperatingModel, assessment: Assessment, rule: Rule, followers: Sequence[Follower]
) -> dict[str, Any]:
    """Who gives each signal that followers and metrics may read; None stands for the loop."""
    providers: dict[str, Any] = {"fit_failed": None}
    if "estimated_stock" in assessment.provides and "spawning_biomass" in model.provides:
        providers["assessment_ratio"] = None
    providers |= dict.fromkeys((*driver(model).provides, *driver(model).observes), model)
    for component in (rule, *followers):
        for signal in component.provides:
            if signal in providers and _gives_way(component, signal):
                continue
            if _gives_way(providers.get(signal), signal) or (
                providers.get(signal) is model and signal in driver(model).yielding
            ):
                del providers[signal]
            other = providers.setdefault(signal, component)
            # The model's quota is the one in force, which may be a committed catch.
            if other is not component and signal != "quota":
                raise InputError(
                    f"the {other.kind if other else 'loop'} and the {component.kind} "
                    f"'{component.name}' both provide the signal '{signal}'. Remove one, or give "
                    "it another `prefix` if it has one"
                )
    for signal, series in RETROSPECTIVES.items():
        if series in assessment.provides:
            providers.setdefault(signal, None)
    for signal, kind in ((PREDATION_DEATHS, ActingPredator), (UNPROFITABLE, ActingMarket)):
        if any(isinstance(follower, kind) for follower in followers):
            providers.setdefault(signal, _ACTORS)
    return providers


def _gives_way(component: Any, signal: str) -> bool:
    return isinstance(component, Acting) and signal in component.later_signals


def _check_market(model: OperatingModel, rule: Rule, market: Follower) -> None:
    """For a model that does not ask the market itself, the loop cuts the quota beforehand."""
    for signal in ["next_biomass", *["true_stock"] * ("quota" not in rule.provides)]:
        if signal not in model.provides:
            raise MissingSignal(market, signal, "It acts on what the coming year's stock can give.")


def _check_advice(model: OperatingModel, assessment: Assessment, rule: Rule) -> None:
    for signal in model.needs:
        if signal not in rule.provides:
            raise MissingSignal(model, signal)
    if not model.needs and not any(signal in rule.provides for signal in ADVICE):
        raise MissingSignal(model, "quota")
    if rule.needs_ages is True and assessment.estimates_ages is False:
        raise InputError(
            f"rule '{rule.name}' needs numbers at age, and assessment '{assessment.name}' "
            "estimates only biomass. Use an assessment with ages, such as catch-at-age"
        )
    if assessment.data_lag >= model.past_years:
        raise InputError(
            f"data_lag = {assessment.data_lag} leaves no data for the first advice: the model "
            f"supplies {model.past_years} past year(s), so it can be {model.past_years - 1} at most"
        )


def wire(
    model: OperatingModel, assessment: Assessment, rule: Rule, readers: SignalReaders
) -> Wiring:
    """Work back from the metrics to what must be computed."""
    _check_advice(model, assessment, rule)
    providers = _providers(model, assessment, rule, readers.followers)
    first_read: dict[str, int] = {}
    driving = driver(model)
    observes, truths, aliases = set(driving.observes), set(driving.provides), driving.aliases

    def sources(signal: str) -> dict[str, str]:
        """The names under which a need is read, each with the signal behind it."""
        if signal in providers or signal not in aliases:
            return {signal: signal}
        return {signal: aliases[signal][0]} | {name: name for name in aliases[signal]}

    def observed(signal: str) -> dict[str, str]:
        found = sources(signal)
        return found if observes.issuperset(found.values()) else {}

    def read(reader: Any, signal: str, year: int) -> None:
        if signal not in providers:
            raise MissingSignal(reader, signal)
        first_read[signal] = min(year, first_read.get(signal, year))

    def given_by(provider: Any) -> dict[str, int]:
        return {name: year for name, year in first_read.items() if providers[name] is provider}

    for score in readers.scores:
        for signal in score.metric.needs:
            read(score, signal, score.first - 1)
    for signal in readers.trajectories:
        read(None, signal, 1)

    followers: list[tuple[Follower, Mapping[str, str], Mapping[str, int]]] = []
    actors: list[tuple[Any, Mapping[str, str], Mapping[str, int]]] = []
    for place, follower in reversed(list(enumerate(readers.followers))):
        wanted = {name: max(year, 1) for name, year in given_by(follower).items()}
        named = _all_needs(follower, list(wanted))
        needs = {name: source for need in named for name, source in sources(need).items()}
        stepped = is_stepped(follower)
        if stepped and isinstance(follower, ActingMarket) and not driving.asks_market:
            _check_market(model, rule, follower)
        for signal in needs.values():
            if signal not in providers:
                raise MissingSignal(follower, signal)
            if any(providers[signal] is later for later in readers.followers[place:]):
                raise MissingSignal(follower, signal, "Its provider must be listed before it.")
            if stepped and isinstance(by := providers[signal], Follower) and not is_stepped(by):
                raise MissingSignal(
                    follower, signal, "Its provider only follows, and so comes after the last year."
                )
            if wanted or stepped:
                read(follower, signal, 1)
        if wanted or stepped:
            (actors if stepped else followers).insert(0, (follower, needs, wanted))

    start = 1 - model.past_years
    estimates, rule_data, rule_record = [], dict[str, str](), []
    advised = [
        *driving.advice_from(rule),
        *(name for name in first_read if providers[name] is rule),
    ]
    for signal in _all_needs(rule, [name for name in advised if name in rule.provides]):
        if signal in assessment.provides:
            estimates.append(signal)
        elif signal in rule.provides:
            rule_record.append(signal)
            read(rule, signal, 1)
        elif found := observed(signal):
            rule_data |= found
            for source in found.values():
                read(rule, source, start)
        else:
            reason = "It is the truth, which a rule never sees." if signal in truths else ""
            if signal in needs_with_limits(rule) and signal not in rule.needs:
                reason = "limits.suspend_below reads it."
            raise MissingSignal(rule, signal, reason)
    for signal in rule.optional_estimates:
        if signal in assessment.provides and signal not in estimates:
            inputs = assessment.needs_for(signal)
            if all(observed(s) or (assessment.reads_truth and s in truths) for s in inputs):
                estimates.append(signal)
    if "assessment_ratio" in first_read:
        read(None, "spawning_biomass", first_read["assessment_ratio"] - 1 - assessment.data_lag)
        estimates += [] if "estimated_stock" in estimates else ["estimated_stock"]
    for signal, series in RETROSPECTIVES.items():
        estimates += [series] if signal in given_by(None) and series not in estimates else []

    assessment_data: dict[str, str] = {}
    hidden = driving.hides_changes or any(map(hides_predation, readers.followers))
    hidden = hidden and not assessment.knows_changes
    for signal in _all_needs(assessment, estimates):
        if not (found := observed(signal)):
            if signal not in truths:
                raise MissingSignal(assessment, signal)
            if not assessment.reads_truth:
                raise MissingSignal(
                    assessment, signal, "It is the truth; `reads_truth` is not set."
                )
            found = {signal: TOLD * hidden + signal}
        assessment_data |= found
        for source in found.values():
            providers.setdefault(source, model)
            read(assessment, source, start)

    return Wiring(
        from_model=given_by(model),
        from_rule=given_by(rule),
        from_loop=given_by(None),
        estimates=estimates,
        assessment_data=assessment_data,
        rule_data=rule_data,
        rule_record=rule_record,
        followers=followers,
        actors=actors,
        from_actors={name: max(year, 1) for name, year in given_by(_ACTORS).items()},
        model_asks_market=driving.asks_market,
        lags=driving.lags,
    )
