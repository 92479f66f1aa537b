"""Every number that is stated or printed, measured back from people drawn in random scenarios."""

import math

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import expit
from scipy.stats import t

import ssray
from ssray.runs.commands import make_run
from tests.helpers import Z, auc, evaluate, followed_patients
from tests.population import measuring

SAMPLES, ROWS = 16, 8000
# Of some 500 comparisons, one fails by chance once in a thousand sets of scenarios.
ERRORS = t.isf(1e-6, SAMPLES - 1)
FRAME = followed_patients(1500).assign(score=lambda f: np.log(f.days) - 0.03 * f.age)
STRENGTHS = {
    "binary": ("c_statistic", "r2", "nagelkerke"),
    "survival": ("c_statistic", "r2", "nagelkerke"),
    "continuous": ("r2",),
}
WAYS = [(outcome, key) for outcome, keys in STRENGTHS.items() for key in keys]


def skewed(n, rng):
    return np.column_stack([rng.exponential(size=(n, 2)), rng.integers(0, 4, (n, 2))])


def largest_r2(outcome, share):
    """Riley et al., Statistics in Medicine 2019."""
    rest = -share if outcome == "survival" else (1 - share) * math.log(1 - share)
    return 1 - math.exp(2 * (share * math.log(share) + rest))


def random_scenario(rng, outcome, strength):
    if outcome == "continuous":
        return {"outcome": outcome, "r2": rng.uniform(0.05, 0.8)}
    share = math.exp(rng.uniform(math.log(0.04), math.log(0.7)))
    values = {"c_statistic": rng.uniform(0.6, 0.85), "nagelkerke": rng.uniform(0.05, 0.25)}
    values["r2"] = values["nagelkerke"] * largest_r2(outcome, share)
    stated = {"outcome": outcome, "prevalence": share, strength: values[strength]}
    if outcome == "survival" and rng.random() < 0.7:
        stated["dropout"] = rng.uniform(0.05, 0.6)
    return stated


def with_random_times(rng, stated):
    length = rng.uniform(2, 10)
    if rng.random() < 0.5:
        return stated | {"follow_up": length, "horizon": rng.uniform(0.2, 1) * length}
    times = {"mean_follow_up": length, "timepoint": rng.uniform(0.2, 1) * length}
    return stated | times | {"rate": stated.pop("prevalence") / length, "prevalence": None}


def random_study(seed, outcome, strength, source):
    rng = np.random.default_rng([seed, *(outcome + strength + source).encode()])
    stated = random_scenario(rng, outcome, strength)
    if outcome == "continuous":
        stated |= {"mean": rng.uniform(-50, 50), "sd": rng.uniform(0.1, 20)}
    if source == "file":
        columns = {"outcome": "score" if outcome == "continuous" else "death"}
        if outcome == "survival":
            columns |= {"time": "days", "horizon": rng.uniform(700, 3000)}
        data = ssray.Data(FRAME, predictors=["age", "sex", "marker", "stage"], **columns)
        return {"scenario": stated, "data": data}
    if outcome == "survival":
        stated = with_random_times(rng, stated)
    shape = {
        "normal": {"correlation": rng.uniform(-0.2, 0.7), "effects": rng.uniform(0.2, 2, 4)},
        "binary": {"binary_predictors": 3, "binary_prevalence": rng.uniform(0.15, 0.6)},
        "sampler": {"sampler": skewed, "noise_predictors": 1},
    }[source]
    return {"scenario": stated | shape | {"predictors": 4}}


def measured(outcome, score, y, time, rng, start=1.0):
    if outcome == "continuous":
        slope = np.cov(score, y)[0, 1] / score.var(ddof=1)
        return {"slope": slope, "r2": np.corrcoef(score, y)[0, 1] ** 2}
    if outcome == "binary":
        (slope, gain), c = measuring.logistic(score, y), auc(score, y)
    else:
        (slope, gain), c = measuring.cox(score, y, start), measuring.harrell(score, time, y, rng)
    r2 = -math.expm1(-gain / y.size)
    found = {"slope": slope, "prevalence": y.mean(), "c_statistic": c, "r2": r2}
    return found | {"nagelkerke": r2 / largest_r2(outcome, y.mean())}


def assert_measured(claims, samples):
    """`claims` are pairs of a name and a number."""
    assert len(claims) >= 2
    for name, claimed in claims:
        values = np.array([sample[name] for sample in samples])
        error = values.std(ddof=1) / math.sqrt(SAMPLES)
        assert values.mean() == pytest.approx(claimed, abs=ERRORS * error), name


def printed(implied):
    names = {"c_statistic": "c_statistic", "r2": "r2_cox_snell", "nagelkerke": "r2_nagelkerke"}
    return [(name, implied[field]) for name, field in names.items() if implied.get(field)]


def check_development(seed, outcome, strength, source, shares=None, **more):
    study = random_study(seed, outcome, strength, source) | more
    study["scenario"] |= shares or {}
    stated, options = study["scenario"], study | {"n": 300, "replicates": 2}
    result = evaluate(**options)
    population, rng = make_run("evaluate", options).simulation.population, np.random.default_rng(0)
    in_plain_time, samples = outcome == "survival" and source != "file", []
    for key in range(SAMPLES):
        sample = population.draw(key, ROWS)
        score = population.truth.eta(sample.design).round(9)
        found = measured(outcome, score, sample.y, sample.time, rng)
        if outcome == "continuous":
            natural = sample.units.y_centre + sample.units.y_scale * sample.y
            found |= {"mean": natural.mean(), "sd": natural.std(ddof=1)}
        elif outcome == "binary":
            found["mean_risk"] = sample.y.mean()
        else:
            found["mean_risk"] = measuring.kaplan_meier(sample.y > 0, sample.time, sample.horizon)
        if in_plain_time:
            length = result["follow_up"]["length"]
            lost = (sample.y == 0) & (sample.time < 1)
            found["dropout"] = measuring.kaplan_meier(lost, sample.time, 1)
            found["mean_follow_up"] = length * sample.time.mean()
            found["rate"] = sample.y.sum() / (length * sample.time.sum())
            horizon = stated.get("horizon") or stated["timepoint"]
            assert length * sample.horizon == pytest.approx(horizon)
            assert length == pytest.approx(stated.get("follow_up", length))
        samples.append(found)
    claims = [(name, value) for name, value in stated.items() if name in samples[0] and value]
    claims += printed(result["implied"])
    if not (more and outcome == "survival"):  # over centres, hazards are not proportional
        claims.append(("slope", 1.0))
    if outcome != "continuous":
        claims += [(name, result["scenario"][name]) for name in ("prevalence", "c_statistic")]
        claims += [
            (name, result.measures[name]["optimal"]) for name in ("c_statistic", "mean_risk")
        ]
    assert_measured(claims, samples)
    assert not any("does not have the" in note for note in result.warnings)


def check_validation(seed, outcome, strength):
    rng = np.random.default_rng([seed, *(outcome + strength).encode()])
    stated, expected = random_scenario(rng, outcome, strength), {"slope": rng.uniform(0.5, 1.5)}
    if outcome != "continuous":
        expected["oe"] = rng.uniform(0.9, 1.6)
    options = {"scenario": stated, "expected": expected, "n": 500, "replicates": 2}
    result = ssray.validation(**options, cluster="inline")
    studies, samples = next(make_run("validation", options).procedure()).experiment, []
    for key in range(SAMPLES):
        sample = studies.draw(key, ROWS)
        score = sample.design[1]
        found = measured(outcome, score, sample.y, sample.time, rng, expected["slope"])
        if outcome == "binary":
            found["oe"] = sample.y.mean() / expit(score).mean()
        elif outcome == "survival":
            observed = measuring.kaplan_meier(sample.y > 0, sample.time, sample.horizon)
            found["oe"] = observed / -np.expm1(-np.exp(score)).mean()
            lost = (sample.y == 0) & (sample.time < 1)
            found["dropout"] = measuring.kaplan_meier(lost, sample.time, 1)
        samples.append(found)
    claims = [(name, value) for name, value in (stated | expected).items() if name != "outcome"]
    assert_measured(claims + printed(result["implied"]), samples)


SOURCES = ["normal", "binary", "sampler", "file"]
SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(1, 6))]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize(("outcome", "strength"), WAYS)
def test_a_development_population_has_its_numbers(outcome, strength, source, seed):
    check_development(seed, outcome, strength, source)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("outcome", "strength"), WAYS)
def test_a_validation_population_has_its_numbers(outcome, strength, seed):
    check_validation(seed, outcome, strength)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("outcome", "strength"), [way for way in WAYS if way[1] != "r2" or way[0] == "continuous"]
)
def test_the_numbers_hold_over_centres_that_differ(outcome, strength, seed):
    rng = np.random.default_rng([seed, len(outcome + strength)])
    centres = {"count": 5, "icc": rng.uniform(0.03, 0.15), "slope_sd": rng.uniform(0.05, 0.3)}
    check_development(seed, outcome, strength, SOURCES[rng.integers(4)], centres=centres)


@pytest.mark.parametrize("outcome", STRENGTHS)
def test_centres_differ_as_much_as_was_stated(outcome):
    strength = {"r2": 0.4} if outcome == "continuous" else {"prevalence": 0.4, "c_statistic": 0.75}
    config = {"scenario": strength | {"outcome": outcome, "predictors": 1}, "n": 100}
    centres = {"count": 1, "icc": 0.12, "slope_sd": 0.2}
    simulation, lines = make_run("evaluate", config | {"centres": centres}).simulation, []
    for key in range(300):  # each study is one large centre
        sample = simulation.study(key, 6000)[0]
        x, y = sample.design.T, sample.y
        if outcome == "continuous":
            fit = sm.OLS(y, x).fit()
        elif outcome == "binary":
            fit = sm.Logit(y, x).fit(disp=0)
        else:
            fit = sm.Poisson(y, x, exposure=sample.time).fit(disp=0)
        noise = {"binary": np.pi**2 / 3, "survival": np.pi**2 / 6}.get(outcome) or fit.scale
        lines.append([*fit.params, *fit.bse**2, noise])
    level, slope, *errors, noise = np.transpose(lines)
    between, tolerance = level.var() - errors[0].mean(), Z * np.sqrt(2 / 300)
    assert between / noise.mean() == pytest.approx(0.12 / 0.88, rel=tolerance)
    assert (slope.var() - errors[1].mean()) / slope.mean() ** 2 == pytest.approx(
        0.04, rel=tolerance
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("depends_on", ["nothing", "predictors", "outcome", "value"])
@pytest.mark.parametrize("outcome", STRENGTHS)
def test_gaps_are_as_common_and_as_related_as_was_stated(outcome, depends_on, seed):
    rng, n = np.random.default_rng([seed, len(outcome + depends_on)]), 40_000
    study = random_study(seed, outcome, STRENGTHS[outcome][0], rng.choice(["normal", "binary"]))
    shares, ratio, lost = rng.uniform(0.1, 0.5, 2), rng.uniform(0.3, 3), rng.uniform(0, 0.3)
    how = {"depends_on": depends_on, "odds_ratio": ratio}

    def drawn(**missing):
        return make_run("evaluate", study | {"n": n, "missing": missing}).simulation.study(0, n)[0]

    whole, gaps = drawn(), np.isnan(drawn(share=shares, **how).design[1:])
    error = Z * 0.5 / np.sqrt(n)
    assert gaps.mean(axis=1) == pytest.approx([*shares, 0, 0], abs=error)
    drivers = {"predictors": whole.design[3:].sum(axis=0), "value": whole.design[1]}
    driver = drivers.get(depends_on, whole.y)
    per_event = driver is whole.y and outcome != "continuous"
    fit = sm.Logit(gaps[0], sm.add_constant(driver / (1 if per_event else driver.std()))).fit(
        disp=0
    )
    stated = 0 if depends_on == "nothing" else math.log(ratio)
    assert fit.params[1] == pytest.approx(stated, abs=Z * fit.bse[1])
    if depends_on != "predictors":
        sample = drawn(rows=shares[0], outcome=lost, **how)
        assert sample.n / n == pytest.approx(1 - lost, abs=error)
        assert np.isnan(sample.design).any(axis=0).mean() == pytest.approx(
            shares[0], abs=1.2 * error
        )


def test_a_run_cautions_when_its_population_misses_a_number():
    def narrower_in_small_samples(n, rng):
        return rng.normal(scale=1.0 if n > 5000 else 0.5, size=(n, 3))

    scenario = {"prevalence": 0.3, "c_statistic": 0.8, "predictors": 3}
    result = evaluate(scenario | {"sampler": narrower_in_small_samples}, n=200, replicates=2)
    missed = [note for note in result["cautions"] if "does not have the C-statistic" in note]
    assert "scenario.sampler" in missed[0]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("outcome", "source"), [*zip(STRENGTHS, SOURCES[1:], strict=True)])
def test_a_curved_truth_has_its_numbers_and_its_shares(outcome, source, seed):
    rng, strength = np.random.default_rng([seed, len(outcome)]), STRENGTHS[outcome][0]
    shares = {"curvature": rng.uniform(0.1, 0.4), "interaction": rng.uniform(0.1, 0.4)}
    check_development(seed, outcome, strength, source, shares)
    study = random_study(seed, outcome, strength, source)
    study["scenario"] |= shares
    population, samples = make_run("evaluate", study | {"n": 9}).simulation.population, []
    for key in range(SAMPLES):
        design = population.draw(key, 5 * ROWS).design
        eta = population.truth.eta(design)
        linear = sm.OLS(eta, design.T).fit().rsquared
        samples.append({"linear": linear, "rest": 1 - linear})
    rest = sum(shares.values())
    assert_measured([("linear", 1 - rest), ("rest", rest)], samples)
