"""The keys of a run, and reading them from a config."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from ssray.base import limits
from ssray.base.errors import InputError
from ssray.base.notes import no_effect
from ssray.data.options import Data, make_data
from ssray.measures.criterion import Criterion
from ssray.observation import OBSERVATIONS
from ssray.observation.missing import Missing
from ssray.observation.observation import Observation
from ssray.population.centres import Centres
from ssray.population.existing import UPDATING, Existing
from ssray.population.people import Individual
from ssray.population.scenario import Scenario
from ssray.population.validating import Expected, Risks, Rival, Width
from ssray.results.records import BOOTSTRAP, CROSS_VALIDATION
from ssray.settings import checks
from ssray.settings.keys import (
    FLAG,
    RISKS,
    SEARCHES,
    SIMULATED_RISKS,
    SIMULATIONS,
    VALIDATED,
    Group,
    Kind,
    choice,
    key,
    number,
    whole,
)
from ssray.settings.pieces import keys_stated, take_pieces

if TYPE_CHECKING:
    from ssray.analysis.analysis import Analysis

Config = Mapping[str, Any]

COMMANDS = (
    *SIMULATIONS,
    "analytic",
    "validation",
    "assess",
    "resample",
    "fit",
)  # each is a module of ssray.runs.commands
GROUPS = {
    "scenario": COMMANDS,
    "data": COMMANDS,
    "method": (*SIMULATIONS, "resample", "fit"),
    "criterion": (*SIMULATIONS, "analytic", "resample"),
    **dict.fromkeys(("individual", "missing", "centres"), SIMULATIONS),
    "existing": UPDATING,
    "width": ("validation", "assess", *SIMULATIONS),
    **dict.fromkeys(("expected", "risks", "rival"), ("validation",)),
}
PLAIN_GROUPS: dict[str, type[Group]] = {
    "individual": Individual,
    "missing": Missing,
    "centres": Centres,
    "existing": Existing,
    "width": Width,
    "expected": Expected,
    "risks": Risks,
    "rival": Rival,
}
EVALUATE_REPLICATES, RESAMPLES, THRIFTY_PRECISION = 2_000, 200, 0.1
OWN_DEFAULTS: dict[str, dict[str, Any]] = {
    "evaluate": {"replicates": EVALUATE_REPLICATES},
    "fit": {"replicates": RESAMPLES},
    "resample": {"replicates": RESAMPLES, "method": ["mle", "lsf", "ridge", "modified_ridge"]},
}
_THRIFTY_DEFAULTS: dict[str, dict[str, Any]] = {
    **{command: {"precision": THRIFTY_PRECISION} for command in ("size", "predictors")},
    "evaluate": {"replicates": 200},
}
_SIZE = whole(2, limits.CELLS)


@dataclass(frozen=True, kw_only=True)
class Settings(Group):
    command: str
    scenario: Scenario
    observations: tuple[Observation, ...] = ()
    data: Data | None = None
    method: "dict[str, Analysis]" = field(default_factory=dict)  # by label
    criterion: list[Criterion] = field(default_factory=list)
    individual: Individual = field(default_factory=Individual)
    missing: Missing = field(default_factory=Missing)
    centres: Centres = field(default_factory=Centres)
    existing: Existing = field(default_factory=Existing)
    width: Width = field(default_factory=Width)
    test_widths: dict[str, float] = field(default_factory=dict)  # those that were given
    expected: Expected = field(default_factory=Expected)
    given_expected: tuple[str, ...] = ()  # keys; beside outcomes, even a default is a statement
    risks: Risks = field(default_factory=Risks)
    rival: Rival = field(default_factory=Rival)
    notes: list[str] = field(default_factory=list)

    model: Any = key(
        None,
        Kind("text"),
        "in place of data.risk, the run folder of a fit",
        commands=("assess",),
        usual=True,
    )
    threshold: float | None = key(
        None,
        number(1e-4, 1 - 1e-4),
        "the risk above which a person counts as positive",
        "the mean risk",
        commands=(*SIMULATIONS, "fit", "validation", "assess"),
        outcomes=SIMULATED_RISKS,
    )
    holdout: float | None = key(
        None,
        number(0.0, 0.9),
        "the share that is set aside as a test set",
        commands=SIMULATIONS,
        outcomes=VALIDATED,
    )
    seed: int = key(
        1,
        whole(0, 2**63 - 1),
        "one seed gives one answer",
        commands=(*GROUPS["method"], "validation", "study"),
    )
    n: Any = key(
        None,
        Kind("whole"),
        "the sample size that you have; evaluate and resample take a list",
        commands=("evaluate", "predictors", "resample", "validation"),
        usual=True,
    )
    precision: float = key(
        0.02,
        number(0.001, 0.5),
        "relative half-width of the answer's 95% interval; 0.1 for trees",
        commands=(*SEARCHES, "resample"),
        usual=True,
    )
    max_replicates: int = key(
        2_000_000, whole(100, limits.REPLICATES), "the search's budget", commands=SEARCHES
    )
    replicates: int | None = key(
        None,
        whole(0, limits.REPLICATES),
        "samples, of which evaluate and resample need 2; for a search, those that check its answer",
        f"{EVALUATE_REPLICATES:,}, or {RESAMPLES} splits or bootstraps",
        commands=(*GROUPS["method"], "validation"),
    )
    correction: str | None = key(
        None,
        choice((BOOTSTRAP, CROSS_VALIDATION)),
        "how performance is corrected for optimism",
        "whichever is sound for the method and the data",
        commands=("fit",),
    )
    start_n: int | None = key(
        None,
        _SIZE,
        "where the search starts",
        "a formula's n",
        commands=("size",),
    )
    max_n: int | None = key(
        None, _SIZE, "the largest n that the search may try", commands=("size",)
    )

    twin: bool | None = key(
        None,
        FLAG,
        "let cheap forecasts spare replicates and slow fits",
        "true",
        commands=("size", "predictors"),
    )
    assurance: float | None = key(
        None,
        number(0.01, 0.999),
        "the chance that every interval is narrow enough",
        "on average",
        commands=("validation",),
        usual=True,
    )

    power: float | None = key(
        None,
        number(0.05, 0.999),
        "the chance of showing, at the 5% level, which of two models has the higher C",
        "0.8 without width.c_difference",
        commands=("validation",),
        outcomes=RISKS,
    )

    @property
    def compares(self) -> bool:
        """Whether it has two models."""
        return bool(self.rival.stated() or (self.data and self.data.rival))

    @property
    def has_competing(self) -> bool:
        in_file = bool(self.data and self.data.competing is not None)
        if self.command in ("fit", "assess", "resample") or self.scenario.competing is None:
            return in_file
        return self.scenario.competing > 0.0

    @classmethod
    def read(cls, command: str, config: Config) -> "Settings":
        known = keys_of(checks.choice("command", command, COMMANDS))
        if "n" in config and "n" not in known:
            raise InputError(no_n(command), key="n")
        for name in config:
            checks.choice(f"For {command}, the key", name, known)
        own = OWN_DEFAULTS.get(command, {})
        values = {**config, **{k: value for k, value in own.items() if config.get(k) is None}}
        data = values["data"] = make_data(config.get("data"))
        values |= _read_scenario(command, config.get("scenario"), data)
        for name, kind in PLAIN_GROUPS.items():
            values[name] = kind.of(kind.given(config.get(name)))
        if "width" in known:
            asked = checks.given("width", config.get("width"))
            values["test_widths"] = {name: getattr(values["width"], name) for name in asked}
        if data and data.outcome and "expected" in known:
            stated = checks.given("expected", config.get("expected"))
            values["given_expected"] = tuple(f"expected.{name}" for name in stated)
        if (
            data is None
            and checks.given("data", config.get("data")).get("missing", "drop") != "drop"
        ):
            values["notes"] += no_effect(["data.missing"], " without data.path")
        if "criterion" in known:
            values["criterion"] = Criterion.read(config.get("criterion", Criterion.name))
        if "method" in known:
            from ssray.analysis.analysis import make_analyses  # with Numba

            values["method"] = make_analyses(values.get("method", "mle"))
            if any(analysis.method.thrifty for analysis in values["method"].values()):
                own = _THRIFTY_DEFAULTS.get(command, {})
                values |= {k: value for k, value in own.items() if config.get(k) is None}
        if values.get("precision", 0) is None:
            del values["precision"]
        return cls(command=command, **values)

    def config(self) -> dict[str, Any]:
        """Complete, so that it reruns the run."""
        values = {name: getattr(self, name) for name in keys_of(self.command)}
        values["scenario"] = self.scenario.config() | keys_stated(self.observations)
        if self.data and self.data.time and self.scenario.given_dropout == 0.0:
            values["scenario"]["dropout"] = 0.0  # with data, that is not the default
        values["individual"] = self.individual.config() or None
        values |= {
            name: getattr(self, name).stated() or None
            for name in PLAIN_GROUPS
            if name != "individual"
        }
        if self.command in SIMULATIONS or (self.command == "validation" and self.compares):
            values["width"] = self.test_widths or None
        if self.given_expected:
            names = (key.removeprefix("expected.") for key in self.given_expected)
            values["expected"] = {name: getattr(self.expected, name) for name in names}
        for group, items in (("method", [*self.method.values()]), ("criterion", self.criterion)):
            values[group] = items[0] if len(items) == 1 else items or None
        return checks.given("config", values)


def _read_scenario(command: str, value: Any, data: Data | None) -> dict[str, Any]:
    """The fields of `Settings` that its keys give."""
    options = dict(value) if isinstance(value, Mapping) else {}
    observations = take_pieces(OBSERVATIONS, options)
    rest = options if isinstance(value, Mapping) else value
    scenario = Scenario.read(rest, "survival" if data and data.time else Scenario.outcome)
    keys = [f"scenario.{name}" for name in keys_stated(observations)]
    if command not in SIMULATIONS:
        return {"scenario": scenario, "notes": no_effect(keys, f" on `ssray {command}`")}
    for piece in observations:
        piece.check_outcome(scenario.outcome)
    return {"scenario": scenario, "observations": observations, "notes": []}


def no_n(command: str) -> str:
    return (
        f"n does not apply to `ssray {command}`. For a given n, `ssray predictors` finds how many "
        "parameters it can afford, and `ssray evaluate` how well models perform."
    )


def keys_of(command: str) -> list[str]:
    """Groups, and keys outside any."""
    where = GROUPS | {name: one.commands or () for name, one in Settings.declared().items()}
    return [one.name for one in fields(Settings) if command in where.get(one.name, ())]
