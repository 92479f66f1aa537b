"""ssray from Python.

The arguments are the command line's config keys. A group is a name ("lsf"), a mapping of its
keys with the name ({"name": "lsf", "bootstraps": 100}) or, where there is one, its class.

These are common to the functions that run something:

    cluster: "local" starts a private Ray, "inline" uses none, and "attach" joins a cluster. A
        mapping may add "cpus" or "address". A Ray that you have started is used and left running.
    output: A folder to write, and to resume from. By default no file is written.
    report: Whether that folder gets a report.html.
    progress: Whether to show progress on standard error. Or a function, which is called often with
        a dict of "doing", "replicates", "seconds_left", and a search's "estimate" and "interval".
        If it raises, the run stops.
"""

import contextlib
import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ssray.api.result import Result
from ssray.api.runner import Runner
from ssray.api.studies import run_study
from ssray.base.errors import InputError
from ssray.base.interrupts import unmasked
from ssray.cluster.connect import make_cluster, ray_for
from ssray.data.options import Data
from ssray.measures.criterion import Criterion
from ssray.population.scenario import Scenario
from ssray.report.progress import Progress
from ssray.results import location
from ssray.runs.commands import make_run
from ssray.runs.commands.study import read_study
from ssray.runs.commands.sweep import grid, make_sweep, with_values
from ssray.runs.settings import RESAMPLES, Settings
from ssray.settings import checks

if TYPE_CHECKING:
    from ssray.api.model import Model

ScenarioSpec = Scenario | str | Mapping[str, Any] | None
CriterionSpec = Criterion | str | Mapping[str, Any] | Sequence[Criterion | str | Mapping[str, Any]]
ClusterSpec = str | Mapping[str, Any] | None
DataSpec = Data | Mapping[str, Any] | None
Watch = bool | Callable[[dict[str, Any]], object]
Folder = str | os.PathLike[str] | None


@contextlib.contextmanager
def _runner(cluster: ClusterSpec, report: bool, progress: Watch) -> Iterator[Runner]:
    with (
        unmasked(),
        Progress(progress) as shown,
        Runner(make_cluster(cluster), shown, report) as runner,
    ):
        yield runner


def _path(output: Folder) -> Path | None:
    return None if output is None else location.resolve(output)


def _run(
    command: str, cluster: ClusterSpec, output: Folder, report: bool, progress: Watch, **config: Any
) -> Result:
    with _runner(cluster, report, progress) as runner:
        return runner.run(make_run(command, config), _path(output))


def analytic(
    scenario: ScenarioSpec = None,
    *,
    criterion: CriterionSpec = "prap",
    data: DataSpec = None,
    output: Folder = None,
    report: bool = True,
) -> Result:
    """Sample sizes from formulas, in `result.analytic`.

    "riley" is the largest of the criteria of Riley et al. (2019), whose first is
    n = p / ((S - 1) log(1 - R² / S)). "pavlou" is from Pavlou, Omar and Ambler (arXiv:2509.14028),
    and "refined" from the slope's own distribution: exact for a continuous outcome, and otherwise
    from a second-order expansion of the MLE.

    >>> analytic("paper").analytic["pavlou"]
    2534
    """
    return _run(
        "analytic",
        "inline",
        output,
        report,
        False,
        scenario=scenario,
        criterion=criterion,
        data=data,
    )


def size(
    scenario: ScenarioSpec = None,
    *,
    method: Any = "mle",
    criterion: CriterionSpec = "prap",
    precision: float | None = None,
    max_replicates: int = Settings.max_replicates,
    start_n: int | None = None,
    max_n: int | None = None,
    twin: bool | None = None,
    replicates: int | None = None,
    threshold: float | None = None,
    individual: Mapping[str, Any] | None = None,
    missing: Mapping[str, Any] | None = None,
    centres: Mapping[str, Any] | None = None,
    existing: Mapping[str, Any] | None = None,
    holdout: float | None = None,
    width: Mapping[str, float] | None = None,
    data: DataSpec = None,
    seed: int = Settings.seed,
    cluster: ClusterSpec = None,
    output: Folder = None,
    report: bool = True,
    progress: Watch = False,
) -> Result:
    """The least n that meets every criterion, by simulation, with its 95% interval.

    By default that is Pr(0.85 <= calibration slope <= 1.15) >= 0.8 under maximum likelihood
    (Pavlou, Omar and Ambler, arXiv:2509.14028). Check `result.status`: where there is no root,
    `result.n` is None.

    Args:
        method: A method, a scikit-learn model, or a function fit(X, y, rng) -> predict(X).
        precision: The interval's half-width, relative to n: 0.02, or 0.1 for forest and boosting.
        start_n, max_n: Where the search starts, and the largest n that it may try.
        twin: False gives a plain search, without the forecasts that spare most replicates.
        replicates: How many describe every measure at the answer. By default up to 2,000.
        threshold: The risk above which a person counts as positive. By default the mean risk.
        individual: {"risk": 0.27} or {"x": [...]}: whose predicted risk to follow.
        missing: Gaps in the predictors, as {"share": 0.2}. A method's "imputation" fills them in.
        centres: As {"count": 5, "icc": 0.05, "slope_sd": 0.1}.
        existing: A model to update, as {"c_statistic": 0.72, "slope": 0.8, "oe": 1.2}.
        holdout, width: The share set aside as a test set, and the widths that its intervals need.
        data: Rows to draw predictors from, and to take any numbers left out of `scenario` from.

    >>> result = size("paper", precision=0.1, cluster="inline")
    >>> 2000 < result.n < 3000
    True
    """
    return _run("size", **locals())


def evaluate(
    scenario: ScenarioSpec = None,
    *,
    n: int | Sequence[int],
    method: Any = "mle",
    criterion: CriterionSpec = "prap",
    replicates: int | None = None,
    threshold: float | None = None,
    individual: Mapping[str, Any] | None = None,
    missing: Mapping[str, Any] | None = None,
    centres: Mapping[str, Any] | None = None,
    existing: Mapping[str, Any] | None = None,
    holdout: float | None = None,
    width: Mapping[str, float] | None = None,
    data: DataSpec = None,
    seed: int = Settings.seed,
    cluster: ClusterSpec = None,
    output: Folder = None,
    report: bool = True,
    progress: Watch = False,
) -> Result:
    """The distribution of every measure over development samples of size n.

    A list of methods is compared on the same samples, and a list of sizes gives their learning
    curves, in `result["curve"]` and `result["comparisons"]`. By default there are 2,000 replicates,
    or 200 with forest or boosting. The other arguments are as for `size`.

    >>> result = evaluate("paper", n=2500, replicates=500, cluster="inline")
    >>> round(result.measures["slope"]["mean"], 1)
    0.9
    """
    return _run("evaluate", **locals())


def predictors(
    scenario: ScenarioSpec = None,
    *,
    n: int | None = None,
    method: Any = "mle",
    criterion: CriterionSpec = "prap",
    precision: float | None = None,
    max_replicates: int = Settings.max_replicates,
    twin: bool | None = None,
    replicates: int | None = None,
    threshold: float | None = None,
    individual: Mapping[str, Any] | None = None,
    missing: Mapping[str, Any] | None = None,
    centres: Mapping[str, Any] | None = None,
    holdout: float | None = None,
    width: Mapping[str, float] | None = None,
    data: DataSpec = None,
    seed: int = Settings.seed,
    cluster: ClusterSpec = None,
    output: Folder = None,
    report: bool = True,
    progress: Watch = False,
) -> Result:
    """The most predictor parameters that meet every criterion at n: `result.predictors`.

    C stays the same as their number changes. `result.interval` is that number's, and
    `result["by_formula"]` has the formulas'. With `data`, n is by default its number of rows.

    >>> scenario = {"prevalence": 0.1, "c_statistic": 0.7}
    >>> 8 <= predictors(scenario, n=2500, precision=0.1, cluster="inline").predictors <= 12
    True
    """
    return _run("predictors", **locals())


def validation(
    scenario: ScenarioSpec = None,
    *,
    n: int | None = None,
    width: Mapping[str, float] | None = None,
    expected: Mapping[str, float] | None = None,
    risks: Mapping[str, Sequence[float]] | None = None,
    data: DataSpec = None,
    threshold: float | None = None,
    assurance: float | None = None,
    rival: Mapping[str, float] | None = None,
    power: float | None = None,
    precision: float = Settings.precision,
    max_replicates: int = Settings.max_replicates,
    replicates: int | None = None,
    seed: int = Settings.seed,
    cluster: ClusterSpec = None,
    output: Folder = None,
    report: bool = True,
    progress: Watch = False,
) -> Result:
    """The size of a study that validates a model in new people, or the widths that n buys.

    It follows Riley et al. (2021, 2022) and Archer et al. (2021). `result["by_measure"]` has the n
    that each interval asks for, and `result["widths"]` their widths at `result.n`.

    Args:
        width: Full widths of 95% intervals, as {"slope": 0.2, "oe": 0.2, "c_statistic": 0.1}.
        expected: The "oe" and "slope" that you expect, if not 1.
        risks: The model's predictions, as {"normal": [mean, sd]} or {"beta": [a, b]}.
        assurance: The chance that every interval is that narrow. By default, so on average.
        rival, power: A second model, as {"c_statistic": 0.78, "correlation": 0.8}, and the chance
            of showing which has the higher C.

    >>> validation({"prevalence": 0.1, "c_statistic": 0.7})["by_measure"]["oe"]
    3469
    """
    return _run("validation", **locals())


def assess(
    data: DataSpec,
    *,
    model: "Model | Folder" = None,
    scenario: ScenarioSpec = None,
    threshold: float | None = None,
    width: Mapping[str, float] | None = None,
    cluster: ClusterSpec = "inline",
    output: Folder = None,
    report: bool = True,
    progress: Watch = False,
) -> Result:
    """How well an existing model does in these rows: `result["performance"]`, with 95% intervals.

    The predictions are the column `risk` of the data, or come from a fitted `model` or its folder.
    `result["more_needed"]` says how many more people the intervals of `width` would take.

    >>> import pandas as pd
    >>> rows = pd.DataFrame({"y": [0, 0, 1, 0, 1, 1], "p": [0.1, 0.2, 0.3, 0.4, 0.6, 0.7]})
    >>> round(assess(Data(rows, "y", risk="p"))["performance"]["c_statistic"]["value"], 3)
    0.889
    """
    model = getattr(model, "_saved", model)
    return _run("assess", **locals())


def resample(
    data: DataSpec,
    *,
    n: int | Sequence[int] | None = None,
    method: Any = None,
    criterion: CriterionSpec = "prap",
    scenario: ScenarioSpec = None,
    precision: float = Settings.precision,
    replicates: int = RESAMPLES,
    seed: int = Settings.seed,
    cluster: ClusterSpec = None,
    output: Folder = None,
    report: bool = True,
    progress: Watch = False,
) -> Result:
    """Develop on n of the rows and validate on the rest, `replicates` times: `result["sizes"]`.

    Without n, it uses the standard and the PrAP size for these data, as in section 7 of Pavlou,
    Omar and Ambler. By default it compares mle, lsf, ridge and modified_ridge.
    """
    return _run("resample", **locals())


def fit(
    X: Any,  # noqa: N803
    y: Any = None,
    *,
    method: Any = "mle",
    outcome: str = "binary",
    time: Any = None,
    horizon: float | None = None,
    event: Any = None,
    competing: Any = None,
    order: Sequence[Any] | None = None,
    existing: Mapping[str, Any] | None = None,
    replicates: int = 0,
    correction: str | None = None,
    threshold: float | None = None,
    seed: int = Settings.seed,
    cluster: ClusterSpec = "inline",
    output: Folder = None,
    report: bool = True,
    progress: Watch = False,
) -> "Model":
    """Fit one model, to an array or DataFrame X and outcomes y, or to a `Data`.

    Args:
        outcome: "binary", "continuous" or "ordinal". Giving `time` makes it "survival".
        time, horizon: Follow-up times, and the time at which risk is predicted.
        event: Which value of y is the event, where that is not 1, yes or true.
        competing: For survival, which values of y are competing events.
        order: For an ordinal outcome, the values of y, lowest first, unless they are numbers or an
            ordered categorical.
        existing: With a `Data` that has a `risk`, {"update": "intercept"} keeps that model's slope.
        replicates: How many refits validate the fit. The command uses 200.
        correction: "bootstrap" or "cross_validation". By default whichever is sound for the method
            and the data.
        threshold: The risk for net benefit, and that a refit may move a person across. By default
            the mean risk.

    >>> model = fit([[1], [2], [3], [4], [5], [6]], [0, 0, 1, 0, 1, 1])
    >>> round(model.coefficients["x1"], 3)
    1.214
    """
    from ssray.api.model import Model, data_from_arrays  # with pandas
    from ssray.runs.commands.fit import FitRun

    options = {"horizon": horizon, "event": event, "competing": competing, "order": order}
    if not isinstance(X, Data):
        X = data_from_arrays(X, y, time, **options)  # noqa: N806
    elif any(value is not None for value in (y, time, *options.values())):
        raise InputError(
            "With a Data, give the outcome, time, horizon, event, competing and order inside it."
        )
    config = {"method": method, "replicates": replicates, "seed": seed, "threshold": threshold}
    config |= {"correction": correction, "existing": existing}
    with _runner(cluster, report, progress) as runner:
        run = FitRun(Settings.read("fit", {"data": X, "scenario": {"outcome": outcome}, **config}))
        result = runner.run(run, _path(output))
    for caution in result.to_dict().get("cautions", []):  # a model is used without being printed
        warnings.warn(caution, stacklevel=2)
    return Model(result, run.learner())


def sweep(
    command: str,
    axes: Mapping[str, Sequence[Any]],
    *,
    cluster: ClusterSpec = None,
    output: Folder = None,
    report: bool = True,
    progress: Watch = False,
    **config: Any,
) -> Result:
    """Run a command at every combination of the axes' values, side by side: `result.summary`.

    The axes are named by dotted key. The remaining arguments are the command's own.

    >>> sweep("analytic", {"scenario.predictors": [5, 10]}, scenario="paper").summary.shape[0]
    2
    """
    points = grid(axes)
    whole = config | {"sweep": dict(axes)}
    with _runner(cluster, report, progress) as runner:
        planned = make_sweep(command, whole, points, lambda point: with_values(config, point))
        return runner.sweep(planned, _path(output))


def study(
    name: str | os.PathLike[str],
    *,
    quick: bool = False,
    seed: int = Settings.seed,
    cluster: ClusterSpec = None,
    output: Folder = None,
    report: bool = True,
    progress: Watch = False,
) -> Result:
    """Reproduce a figure or table of the paper, by its name or from a study file of your own."""

    planned = read_study(os.fspath(name), checks.flag("quick", quick), seed)
    with _runner(cluster, report, progress) as runner:
        return run_study(planned, runner, _path(output))


def session(cluster: ClusterSpec = None) -> contextlib.AbstractContextManager[None]:
    """Keep one Ray for all the calls in a `with` block, which saves some seconds on each."""
    return ray_for(make_cluster(cluster))
