"""Every command, and every key gathered from where it is declared."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from ssray.cluster.connect import Cluster
from ssray.data.options import READING, Data
from ssray.measures.criterion import Criterion
from ssray.observation import OBSERVATIONS
from ssray.population.scenario import Scenario
from ssray.runs import settings
from ssray.runs.settings import Settings
from ssray.settings.keys import FLAG, SIMULATIONS, TEXT, Group, Key, choice, key, whole
from ssray.settings.presets import preset_names


class Command(NamedTuple):
    meaning: str
    example: str


COMMANDS = {
    "size": Command(
        "find n by simulation, with its 95% interval",
        "scenario.prevalence=0.1 scenario.c_statistic=0.7 scenario.predictors=10",
    ),
    "analytic": Command("n from the formulas alone", "scenario=heart_valve criterion=median"),
    "evaluate": Command(
        "how models perform at a given n", "scenario=heart_valve n=2740 'method=[mle,lsf]'"
    ),
    "predictors": Command(
        "how many predictor parameters a given n can afford",
        "scenario.prevalence=0.14 scenario.c_statistic=0.67 n=1966",
    ),
    "validation": Command(
        "n for validating a model in new people",
        "scenario.prevalence=0.1 scenario.c_statistic=0.75",
    ),
    "assess": Command(
        "how well an existing model does in your data",
        "data.path=cohort.csv data.outcome=death data.risk=predicted",
    ),
    "resample": Command(
        "develop and validate on splits of your own data", "data.path=cohort.csv data.outcome=death"
    ),
    "fit": Command(
        "fit and validate one model on your own data",
        "data.path=cohort.csv data.outcome=death 'data.predictors=[age,sex]' method=lsf",
    ),
    "app": Command("open a planning page in your browser", "open=false port=8000"),
    "study": Command("reproduce a figure or table of the paper", "figure1 quick=true"),
    "report": Command("make a run folder's report.html again", "DIR figures=pdf"),
}
_RUNS = (*settings.COMMANDS, "study")


@dataclass(frozen=True)
class Delivery(Group):
    """How a result is handed over."""

    output: str | None = key(
        None,
        TEXT,
        "the run folder, which resumes",
        "one under outputs/",
        commands=_RUNS,
        usual=True,
    )
    format: str = key(
        "text", choice(("text", "json")), "json prints result.json alone", commands=_RUNS
    )
    report: bool = key(True, FLAG, "whether to write report.html", commands=_RUNS)
    figures: str | None = key(
        None,
        choice(("png", "svg", "pdf")),
        "also save the figures as files",
        commands=(*_RUNS, "report"),
    )
    quick: bool = key(False, FLAG, "fewer replicates, for a first look", commands=("study",))
    port: int = key(0, whole(0, 65535), "on 127.0.0.1", "a free one", commands=("app",))
    open: bool = key(True, FLAG, "whether to open a browser", commands=("app",))


GROUPS = settings.GROUPS | {"cluster": (*_RUNS, "app")}
DELIVERY = ("cluster", *Delivery.declared())  # these are no part of a run's settings


def _declared(kind: type[Group]) -> Iterator[tuple[str, Key]]:
    for name, one in kind.declared().items():
        commands = one.commands or GROUPS[kind.prefix]
        if kind is Data:
            commands = tuple(c for c in commands if c not in READING or name in READING[c])
        if kind is Scenario and name != "outcome":  # `assess` assumes nothing
            commands = tuple(c for c in commands if c != "assess")
        yield kind.dotted(name), replace(one, commands=commands)


@cache
def _method_keys() -> dict[str, Key]:
    from ssray.analysis.methods.registry import METHODS  # with Numba
    from ssray.analysis.steps import STEPS

    owners: dict[tuple[str, Key], list[str]] = {}
    for kind in METHODS.values():
        for entry in _declared(kind):
            owners.setdefault(entry, []).append(kind.name)
    return {
        name: replace(one, meaning=f"{', '.join(names)}: {one.meaning}")
        for (name, one), names in owners.items()
    } | {name: one for step in STEPS for name, one in _declared(step)}


@cache
def all_keys(of_methods: bool = True) -> dict[str, Key]:
    """By dotted name. Leaving out the methods' own saves importing them."""
    presets = Key(
        None,
        choice(preset_names("scenario")),
        "a preset",
        commands=Scenario.declared()["r2"].commands,
    )
    methods = Key(
        "mle",
        choice(preset_names("method")),
        "how it is fitted",
        commands=GROUPS["method"],
        usual=True,
    )
    keys = {
        "scenario": presets,
        **dict(_declared(Scenario)),
        **{
            name: replace(one, commands=SIMULATIONS)
            for piece in OBSERVATIONS
            for name, one in _declared(piece)
        },
        **dict(_declared(Data)),
        "method": methods,
    }
    keys |= _method_keys() if of_methods else {}
    others: list[type[Group]] = [
        Criterion,
        *settings.PLAIN_GROUPS.values(),
        Settings,
        Cluster,
        Delivery,
    ]
    return keys | {name: one for kind in others for name, one in _declared(kind)}


def applies(command: str, name: str) -> bool:
    """Whether a command takes the key's group, or the key if it is in none."""
    top = name.partition(".")[0]
    declared = (Settings.declared() | Delivery.declared()).get(top)
    return command in (GROUPS.get(top) or (declared and declared.commands) or ())
