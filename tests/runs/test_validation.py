"""Validation studies, against pmvalsampsize and against studies simulated here."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit
from scipy.stats import rankdata

import ssray
from ssray.families import family_of
from ssray.kernels.sample import observed_sample
from ssray.outcomes.parts.interval_widths import c_width
from tests.helpers import FAMILIES, Z, reference, told

BINARY = {"prevalence": 0.3, "c_statistic": 0.8}
SURVIVAL = BINARY | {"outcome": "survival", "dropout": 0.3, "horizon": 0.6}
CONTINUOUS = {"outcome": "continuous", "r2": 0.5, "sd": 10}
NAMES = {"oe": "oe", "slope": "slope", "c": "c_statistic", "net_benefit": "net_benefit"}


def validation(scenario=None, **options):
    return ssray.validation(scenario, cluster="inline", **options)


@pytest.mark.parametrize(
    "row",
    [row.dropna() for _, row in reference("validation_sizes").iterrows()],
    ids=lambda r: r.name,
)
def test_the_formulas_are_pmvalsampsizes(row):
    risks = (
        {"beta": [row.beta_a, row.beta_b]}
        if "beta_a" in row
        else {"normal": [row.normal_mean, row.normal_sd]}
    )
    width = {ours: row[f"width_{k}"] for k, ours in NAMES.items() if f"width_{k}" in row}
    scenario = {"prevalence": row.prevalence, "c_statistic": row.c_statistic}
    result = validation(scenario, risks=risks, width=width, threshold=row.get("threshold"))
    right = {ours: row[f"n_{k}"] for k, ours in NAMES.items() if f"n_{k}" in row}
    assert result["by_measure"] == pytest.approx(right, rel=0.005, abs=1)
    assert result.n == max(result["by_measure"].values())
    implied = result["risks"]
    assert (implied["prevalence"], implied["c_statistic"]) == pytest.approx(
        (row.implied_prevalence, row.implied_c), abs=2e-4
    )
    assert bool(result["cautions"]) == (row.prevalence == 0.018)


def plain_binary_study(rng, n, slope):
    eta = rng.normal(-1, 1.4, n)
    y = rng.random(n) < expit(slope * eta)
    ranks = rankdata(eta)
    cases, controls = ((ranks[k] - rankdata(eta[k])) / (~k).sum() for k in (y, ~y))
    return {
        "slope": 3.92 * sm.Logit(y, sm.add_constant(eta)).fit(disp=0).bse[1],
        "c_statistic": 3.92
        * np.sqrt(cases.var(ddof=1) / y.sum() + controls.var(ddof=1) / (~y).sum()),
    }


@pytest.mark.parametrize("slope", [1.0, 0.7])
def test_simulated_widths_are_those_of_statsmodels_and_delong(slope):
    rng = np.random.default_rng(0)
    plain = pd.DataFrame(plain_binary_study(rng, 900, slope) for _ in range(200))
    z = np.random.default_rng(1).normal(-1, 1.4, 2_000_000)
    expected = {"slope": slope, "oe": expit(slope * z).mean() / expit(z).mean()}
    result = validation(risks={"normal": [-1, 1.4]}, expected=expected, n=900, replicates=500)
    for name, values in plain.items():
        own = result["simulated"][name]
        assert own["mean"] == pytest.approx(
            values.mean(), abs=Z * np.hypot(values.sem(), own["mcse"]["mean"])
        )
    assert result["widths"]["slope"] == pytest.approx(plain.slope.mean(), rel=0.015)


def test_the_error_of_harrells_c_is_that_of_r():
    rows = reference("formulas_input")
    sample = observed_sample(
        FAMILIES["survival"], rows[["age"]].to_numpy(float), rows.death, rows.days.to_numpy(float)
    )
    # survival 3.5-3: concordance(Surv(days, death) ~ age, reverse = TRUE)
    found = family_of(sample).concordance(sample, sample.design[1])
    error = np.linalg.norm(found.influence)
    assert (found.value, error) == pytest.approx((0.579027, 0.02767193), abs=1e-6)


def test_delongs_interval_is_that_of_proc():
    rows = reference("formulas_input")
    sample = observed_sample(FAMILIES["binary"], rows[["age"]].to_numpy(float), rows.death)
    # pROC 1.18.0: var(roc(death, age, direction = "<"))
    assert c_width(sample) == pytest.approx(3.92 * np.sqrt(0.00127760391409), rel=1e-4)


def test_an_expected_slope_leaves_the_stated_prevalence_and_c():
    result = validation({"prevalence": 0.2, "c_statistic": 0.75}, expected={"slope": 0.7})
    assert (result["risks"]["prevalence"], result["risks"]["c_statistic"]) == pytest.approx(
        (0.2, 0.75), abs=1e-5
    )
    assert (result.n, result["cautions"]) == (pytest.approx(1755, abs=1), [])


def test_an_assurance_that_jumps_within_a_few_people_is_met():
    """The width for R² has a ceiling, which passes the target between n = 909 and 910."""
    scenario, options = {"outcome": "continuous", "r2": 0.3}, {"expected": {"slope": 0.7}}
    result = validation(scenario, **options, assurance=0.8)
    assert result.n == pytest.approx(909, abs=2)
    every = result["simulated"]["all"]
    assert every["prap"] > 0.8 - Z * every["mcse"]["prap"]


def test_a_null_width_is_left_out_and_stays_out_when_run_again(cli):
    line = "validation scenario.prevalence=0.05 scenario.c_statistic=0.9"
    assert cli(f"{line} output=all").status == cli(f"{line} width.oe=null output=one").status == 0
    assert cli("validation --config one output=again").status == 0
    every, fewer, again = map(ssray.load, ("all", "one", "again"))
    assert every.n == every["by_measure"]["oe"] > fewer.n == every["by_measure"]["slope"]
    assert list(again["by_measure"]) == list(fewer["by_measure"]) == ["slope", "c_statistic"]


def test_survival_widths_match_the_spread_of_their_estimates():
    result = validation(SURVIVAL | {"dropout": 0.0}, n=800, replicates=300)
    # With nobody censored before the horizon, Kaplan-Meier's risk is a plain share.
    population = ssray.evaluate(
        SURVIVAL | {"dropout": 0.0, "predictors": 1}, n=800, replicates=1500, cluster="inline"
    )
    risk, slopes = population.measures["mean_risk"]["optimal"], 1 / population.replicates.slope
    assert result["widths"]["oe"] == pytest.approx(
        3.92 * np.sqrt((1 - risk) / risk / 800), rel=0.015
    )
    assert result["widths"]["slope"] == pytest.approx(3.92 * slopes.std(), rel=Z / np.sqrt(3000))


CASES = [
    (BINARY, {"threshold": 0.3, "width": {"slope": 0.3}}),
    (CONTINUOUS, {"width": {"calibration_in_the_large": 1.0}}),
    (SURVIVAL, {"width": {"slope": 0.3, "oe": 0.3}}),
]


@pytest.mark.parametrize(("scenario", "options"), CASES, ids=["binary", "continuous", "survival"])
def test_sizes_give_their_widths_on_average_and_with_assurance(scenario, options):
    plain = validation(scenario, **options, precision=0.05, replicates=2)
    for name, width in plain["targets"].items():
        again = validation(scenario, **options, n=plain["by_measure"][name], replicates=200, seed=2)
        # Newcombe's variance is an approximation to DeLong's, and the others are asymptotic.
        assert again["simulated"][name]["mean"] == pytest.approx(
            width, rel=0.06 if name == "c_statistic" else 0.03
        )
    assured = validation(scenario, **options, assurance=0.9, precision=0.04, replicates=2)
    assert assured.n > plain.n
    assert "probability of 90%" in told(assured)
    for n, met in ((assured.interval[0], False), (assured.interval[1], True)):
        every = validation(scenario, **options, n=n, replicates=1000, seed=3)["simulated"]["all"]
        assert (every["prap"] - 0.9) * (1 if met else -1) > -Z * every["mcse"]["prap"]


@pytest.mark.long
@pytest.mark.parametrize(("scenario", "assurance"), [(SURVIVAL, None), (BINARY, 0.9)])
def test_the_interval_covers_a_long_run(scenario, assurance):
    options = {
        "width": {"slope": 0.5, "oe": 0.6, "c_statistic": 0.3},
        "assurance": assurance,
        "replicates": 2,
    }
    truth = validation(scenario, **options, precision=0.002, seed=1000).n
    found = [validation(scenario, **options, seed=seed).interval for seed in range(100)]
    covered = np.mean([lower <= truth <= upper for lower, upper in found])
    print(f"true n {truth}, covered {covered}")
    assert covered >= 0.95 - 2.5 * np.sqrt(0.95 * 0.05 / 100)


def test_archers_formulas():
    result = validation(CONTINUOUS, width={"calibration_in_the_large": 2}, expected={"slope": 0.9})
    errors = np.array([0.1, 2, 0.2]) / 3.92
    right = np.ceil(np.array([4 * 0.5**3, 50, 0.81]) / errors**2 + [0, 0, 1])
    assert list(result["by_measure"].values()) == [*right, 235]


def test_a_column_of_risks_is_its_distribution(cli):
    risks = np.random.default_rng(0).beta(1.33, 1.75, 50_000)
    pd.DataFrame({"id": range(50_000), "risk": risks}).to_csv(
        "risks.csv", sep=";", decimal=",", index=False
    )
    assert cli("validation data.path=risks.csv data.risk=risk output=v").status == 0
    beta = validation(risks={"beta": [1.33, 1.75]})
    assert ssray.load("v")["by_measure"] == pytest.approx(beta["by_measure"], rel=0.02)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("scenario.prevalence=0.1", "scenario.c_statistic is missing"),
        ("scenario=paper risks.normal=[1]", "a mean within"),
        ("scenario=paper risks.normal=[0,1] risks.beta=[1,1]", "both set"),
        ("scenario=paper width.r2=0.2", "does not apply to a binary"),
        ("scenario=paper width.oe=null width.slope=null width.c_statistic=null", "at least one"),
        ("scenario=paper assurance=90", "write 0.9"),
        ("scenario.prevalence=0.5 scenario.c_statistic=0.7 expected.oe=0.4", "expected.oe=0.4"),
        ("data.path=percent.csv data.risk=risk", "not percentages"),
        ("data.path=percent.csv data.risk=rusk", "data.risk: there is no column"),
    ],
)
def test_bad_input_names_its_cause(words, message, cli):
    pd.DataFrame({"id": range(20), "risk": range(20)}).to_csv("percent.csv", index=False)
    done = cli(f"validation {words}")
    assert (done.status, message in done.err) == (2, True), done.err
