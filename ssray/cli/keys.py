"""Every command and config key, with its meaning. `--help` and the key checks read this."""

from ssray.runs.commands import KEYS

COMMANDS = {
    "size": (
        "find n by simulation, with its 95% interval",
        "ssray size scenario.prevalence=0.1 scenario.c_statistic=0.7 scenario.predictors=10",
    ),
    "analytic": (
        "n from the formulas alone",
        "ssray analytic scenario=heart_valve criterion=median",
    ),
    "evaluate": (
        "how models perform at a given n",
        "ssray evaluate scenario=heart_valve n=2740 'method=[mle,lsf]'",
    ),
    "resample": (
        "develop and validate on splits of your own data",
        "ssray resample data.path=cohort.csv data.outcome=death",
    ),
    "fit": (
        "fit and validate one model on your own data",
        "ssray fit data.path=cohort.csv data.outcome=death 'data.predictors=[age,sex]' method=lsf",
    ),
    "study": ("reproduce a figure or table of the paper", "ssray study figure1 quick=true"),
    "report": ("make a run folder's report.html again", "ssray report DIR figures=pdf"),
}

MEANINGS = {
    "scenario": "a preset: paper (0.1, 0.7, 10) or heart_valve (0.07, 0.73, 11)",
    "scenario.outcome": "binary (default), continuous or survival",
    "scenario.prevalence": "share with the outcome, or with an observed event; 0.001 to 0.999",
    "scenario.c_statistic": "the true model's C, Harrell's for survival; 0.51 to 0.99",
    "scenario.predictors": "candidate predictor parameters; 1 to 1,000",
    "scenario.r2": "continuous: the true R²; otherwise Cox-Snell R², for Riley's criteria",
    "scenario.effects": "relative effects per SD, as [3,2,1]; default equal",
    "scenario.noise_predictors": "how many of the predictors, the last ones, have no effect",
    "scenario.binary_predictors": "how many of the predictors, the first ones, are 0 or 1",
    "scenario.binary_prevalence": "share of ones in a binary predictor; default 0.5",
    "scenario.correlation": "between every two predictors, or a matrix; default 0",
    "scenario.mean": "continuous: the outcome's mean",
    "scenario.sd": "continuous: the outcome's SD",
    "scenario.dropout": "survival: share who, with no event, would be lost before the end",
    "scenario.horizon": "survival: when risk is predicted; default the end of follow-up",
    "scenario.follow_up": "survival: the longest follow-up, in the horizon's unit; default 1",
    "scenario.rate": "survival, as in pmsampsize: events per unit of person-time",
    "scenario.timepoint": "survival, as in pmsampsize: the horizon",
    "scenario.mean_follow_up": "survival, as in pmsampsize: in the same unit",
    "data.path": "a CSV, TSV, Excel, Stata, SAS or Parquet file",
    "data.outcome": "the outcome's column",
    "data.predictors": "columns, as [age,sex]; default every other usable one",
    "data.event": "which value is the event, if not 1, yes or true",
    "data.time": "the column of follow-up times, for survival",
    "data.horizon": "survival: when risk is predicted; default the median follow-up",
    "data.missing": "drop (default: complete cases) or error",
    "data.decimal": "point or comma, if the file leaves it in doubt",
    "data.encoding": "a code page such as cp1250, if not Unicode or cp1252",
    "data.sheet": "an Excel sheet, if several have the outcome",
    "data.example": "rand: public example data, in place of data.path",
    "method": "mle (default), lsf, ridge, modified_ridge, lasso, modified_lasso, firth, sklearn; "
    "evaluate and resample compare a list, as [mle,lsf]",
    "method.separation": "mle, lsf, firth: keep (default) scores a separated fit as R returns it; "
    "fail counts it as failed",
    "method.bootstraps": "lsf: bootstrap refits; default 200",
    "method.folds": "ridge and lasso: cross-validation folds; default 10",
    "method.repeats": "modified ridge and lasso: enlarged draws; default 5",
    "method.engine": "the ridges: ssray (default) or glmnet",
    "method.estimator": "sklearn: parameters go below this key; default a random forest",
    "method.estimator._target_": "sklearn: a class or fitting function, by its full name",
    "method.clip": "sklearn: how near a risk may come to 0 or 1; default 0.001",
    "criterion": "prap (default), median, mean, sd or width; or several, as "
    "[prap,{name:mean,measure:mape,target:0.02}]",
    "criterion.measure": "slope (default), calibration_in_the_large, c_statistic, mape, brier, "
    "net_benefit, sensitivity, specificity, mean_risk, individual_risk, r2, mse",
    "criterion.lower": "prap: least acceptable value, or null; 0.85 for the slope",
    "criterion.upper": "prap: greatest acceptable value, or null; 1.15 for the slope",
    "criterion.probability": "prap: the chance of an acceptable value; default 0.8",
    "criterion.target": "median, mean: the value to reach, 0.9 for the slope; sd, width: the most",
    "criterion.within": "a distance from the optimal value, in place of bounds or a target",
    "threshold": "the risk above which a person counts as positive; default the mean risk",
    "individual.risk": "a person's true risk, or several; default the upper quartile",
    "individual.x": "one exact person's predictors, as [0.5,-1]",
    "n": "the development sample size",
    "replicates": "evaluate, and size at its answer: samples (2,000); resample: splits (200); "
    "fit: bootstraps (200)",
    "precision": "relative half-width of n's 95% interval; default 0.02",
    "max_replicates": "the search's budget; default 2,000,000",
    "start_n": "where the search starts; default the paper's formula",
    "max_n": "the largest n that the search may try",
    "seed": "default 1",
    "quick": "true: fewer replicates, for a first look",
    "cluster": "local (default: a private Ray), attach, or inline (no Ray)",
    "cluster.cpus": "how many CPUs to use; default all",
    "cluster.address": "attach: the head node's host:port; default RAY_ADDRESS",
    "output": "the run folder; default a new one under outputs/. The same command resumes it",
    "format": "text (default), or json: result.json alone on standard output",
    "report": "false: write no report.html",
    "figures": "png, svg or pdf: also save the report's figures as files",
}

DELIVERY = ("cluster", "output", "format", "report", "figures")  # these never change a result
_GROUPS = {
    **{command: (*keys, *DELIVERY) for command, keys in KEYS.items()},
    "study": ("quick", "seed", *DELIVERY),
    "report": ("figures",),
}


def keys_of(command: str) -> list[str]:
    keys = [key for group in _GROUPS[command] for key in MEANINGS if key.partition(".")[0] == group]
    if command == "fit":
        return [key for key in keys if not key.startswith("scenario") or key == "scenario.outcome"]
    return [key for key in keys if command != "analytic" or not key.startswith("cluster")]


def applies(command: str, key: str) -> bool:
    return key.partition(".")[0] in _GROUPS[command]
