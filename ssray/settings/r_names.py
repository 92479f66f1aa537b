"""The argument names of R's packages for this job, and what to type in their place."""

_KEYS = {
    "pmsampsize": {
        "type": "scenario.outcome",
        "parameters": "scenario.predictors",
        "cstatistic": "scenario.c_statistic",
        "csrsquared": "scenario.r2",
        "rsquared": "scenario.r2",
        "nagrsquared": "scenario.nagelkerke",
        "shrinkage": "criterion=mean with criterion.target",
        "meanfup": "scenario.mean_follow_up",
        "intercept": "scenario.mean",
        "mmoe": "scenario.margin",
    },
    "samplesizedev": {
        "phi": "scenario.prevalence",
        "c": "scenario.c_statistic",
        "p": "scenario.predictors",
        "S": "criterion=median with criterion.target",
        "MAPE": "criterion=mean criterion.measure=mape with criterion.target",
        "l_s": "criterion.lower",
        "u_s": "criterion.upper",
        "PrAP_s": "criterion.probability",
        "nsim": "replicates, or precision for a search",
    },
    "pmvalsampsize": {
        "oe": "expected.oe",
        "oeciwidth": "width.oe",
        "cslope": "expected.slope",
        "csciwidth": "width.slope",
        "cstatciwidth": "width.c_statistic",
        "nbciwidth": "width.net_benefit",
        "lpnormal": "risks.normal",
        "lpbeta": "risks.beta",
    },
}


def hint(name: str) -> str:
    """A sentence with a leading space, or nothing."""
    found = (
        f" For {package}'s {name}, use {own[name]}."
        for package, own in _KEYS.items()
        if name in own
    )
    return next(found, "")
