"""Replicates and searches with gaps and with centres."""

import shutil
import subprocess

import ssray
from benchmarks.timing import best_times, ratio, replicates

SCENARIO = {"prevalence": 0.2, "c_statistic": 0.8, "predictors": 8, "correlation": 0.3}
GAPS, COUNT = {"share": [0.3] * 4}, 200
IN_MICE = """
suppressMessages(library(mice))
x <- matrix(rnorm(6400), 800) * sqrt(0.7) + rnorm(800) * sqrt(0.3)
d <- data.frame(x, y = rbinom(800, 1, plogis(-1.8 + 0.27 * rowSums(x))))
for (j in 1:4) d[runif(800) < 0.3, j] <- NA
once <- function() {
  sets <- complete(mice(d, m = 10, method = "norm", printFlag = FALSE), "all")
  rowMeans(sapply(sets, function(one) coef(glm(y ~ ., binomial, one))))
}
cat(min(replicate(3, system.time(once())[["elapsed"]])))
"""


def with_gaps(way):
    return {"missing": GAPS, "method": {"name": "mle", "imputation": way}}


def main():
    centres = {"count": 5, "icc": 0.05, "slope_sd": 0.1}
    times = best_times(
        8,
        plain=replicates(COUNT, 800, SCENARIO),
        mean=replicates(COUNT, 800, SCENARIO, **with_gaps("mean")),
        multiple=replicates(COUNT, 800, SCENARIO, **with_gaps("multiple")),
        paper=replicates(COUNT),
        centres=replicates(COUNT, centres=centres),
    )
    each = {name: total / COUNT for name, total in times.items()}
    ratio("with the mean / a plain replicate", each["mean"], each["plain"], at_most=2)
    ratio("with centres / a plain replicate", each["centres"], each["paper"], at_most=2)
    in_r = shutil.which("Rscript") and subprocess.run(
        ["Rscript", "-"], input=IN_MICE, capture_output=True, text=True
    )
    if in_r and not in_r.returncode:
        ratio("mice / multiple imputation", float(in_r.stdout), each["multiple"], at_least=30)
    else:
        print("  The comparison with mice needs R with that package.")

    def search(**options):
        ssray.evaluate(SCENARIO, n=800, replicates=2, cluster="inline", **options)  # compiles
        return lambda: ssray.size(SCENARIO, replicates=20, cluster="inline", **options)

    times = best_times(1, False, multiple=search(**with_gaps("multiple")), lsf=search(method="lsf"))
    ratio("a search with multiple / with lsf", times["multiple"], times["lsf"], at_most=1)
