"""What ssray accepts. Anything beyond is refused before a run starts."""

PREVALENCE, PREVALENCE_IN_FORMULAS = (0.001, 0.999), (0.0001, 0.9999)
C_STATISTIC = (0.51, 0.99)
R2 = (0.001, 0.99)
SCENARIO = {"prevalence": PREVALENCE, "c_statistic": C_STATISTIC, "r2": R2}
PREDICTORS = 1_000
CELLS = 200_000_000  # n x predictors
REPLICATES = 10_000_000
SWEEP_POINTS = 10_000
FILE_BYTES = 2 * 1024**3
CATEGORIES = 50  # of an outcome
