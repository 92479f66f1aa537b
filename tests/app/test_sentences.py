import ssray
from ssray.app import sentences
from ssray.app.messages import plainly
from ssray.results.stored import record_of
from tests.helpers import evaluate, patients


def test_advice_names_a_folded_field_as_the_form_shows_it():
    told = plainly("Add scenario.c_statistic_sd=0.048.")
    assert "“How far off might your C be?”, under “If you are unsure of your guesses”" in told


def test_a_validation_says_which_interval_decides():
    result = ssray.validation({"prevalence": 0.15, "c_statistic": 0.75})
    first = sentences.simulated(record_of(result), "").meaning[0]
    assert first.startswith("The interval for calibration slope asks for most")
    assert f"{result['by_measure']['c_statistic']:,} for C" in first


def test_a_comparison_shows_the_numbers_that_a_file_gave():
    result = evaluate(data=ssray.Data(patients(), "death"), n=200, replicates=2)
    row = sentences.figures(record_of(result))["With the file"]
    assert f"{result['scenario']['c_statistic']:.2f}, 5 parameters" in row
