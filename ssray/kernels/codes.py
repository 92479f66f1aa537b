"""The integers that kernels take and return."""

LOGISTIC, GAUSSIAN, COX, ORDINAL = 0, 1, 2, 3
PROFILED = (COX, ORDINAL)  # these find their own intercepts, from all the rows at once

FITTED = 0
NO_VARIATION = 1
SINGULAR = 2
SEPARATED = 3
EMPTY_FOLD = 4
BOOTSTRAPS_FAILED = 5
LEARNER_ERROR = 6

FAILURES = {
    NO_VARIATION: "no variation in the outcome",
    SINGULAR: "singular design",
    SEPARATED: "separation or no convergence",
    EMPTY_FOLD: "a training fold with one outcome only",
    BOOTSTRAPS_FAILED: "most bootstrap refits failed",
    LEARNER_ERROR: "error in the learner",
}
