"""Fill the kernel cache by using every kernel once, so that a container starts at full speed."""

import numpy as np
import pandas as pd

import ssray

STRENGTH = {
    "binary": {"prevalence": 0.3, "c_statistic": 0.7},
    "continuous": {"r2": 0.3},
    "survival": {"prevalence": 0.3, "c_statistic": 0.7},
}
rng = np.random.default_rng(0)
rows = pd.DataFrame({"x": rng.normal(size=200), "y": rng.random(200) < 0.4, "t": rng.random(200)})

for outcome, strength in STRENGTH.items():
    methods = ["mle", "lsf", "ridge", "lasso", "backward", *["firth"] * (outcome != "continuous")]
    scenario = {"outcome": outcome, **strength}
    data = ssray.Data(rows, "y", ["x"], time="t" if outcome == "survival" else None)
    for source in (
        {"scenario": scenario | {"predictors": 2}},
        {"scenario": scenario, "data": data},
    ):
        ssray.evaluate(**source, n=200, method=methods, replicates=2, cluster="inline")
    ssray.evaluate(scenario | {"predictors": 5}, n=6, replicates=20, cluster="inline")  # separates
    ssray.validation(scenario, n=200, replicates=2, cluster="inline")
    ssray.resample(data, scenario={"outcome": outcome}, n=100, replicates=2, cluster="inline")
