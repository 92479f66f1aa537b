"""The table of wording, and what is typed, without a browser."""

import pytest

import ssray
from ssray.api.approximate import approximate
from ssray.app.entries import entries_of
from ssray.app.form import config_of, offered
from ssray.app.layout import conditions
from ssray.app.messages import with_fixes
from ssray.app.typed_numbers import number_in, numbers_in
from ssray.app.wording import ASKS, FIXES, QUESTIONS, SECTIONS
from ssray.base.stopping import Unwanted, stopping_when
from ssray.data.notes import SettingsToType, setting


def test_every_offered_key_has_its_wording_and_its_section():
    wanted = {key for key, one in offered().items() if set(one.commands) & {*QUESTIONS, "analytic"}}
    assert wanted - {ask.key for ask in ASKS} == set(), "add these to ssray/app/wording.py"
    assert len({ask.name for ask in ASKS}) == len(ASKS)
    assert set(FIXES) <= wanted
    choices = {"question": QUESTIONS, "file": ("yes", "no")}
    for ask in ASKS:
        assert ask.label and ask.section in SECTIONS
        if ask.key in wanted:
            single = {option for option in ask.options if not option.startswith("[")}
            assert single == set(offered()[ask.key].kind.options), ask.key
        else:
            assert ask.options and "." not in ask.key, f"{ask.key} is not a key"
        for name, values in conditions(ask).items():  # on an earlier choice, and not impossible
            assert set(values) & set(choices[name]), ask.name
        choices[ask.name] = ask.options


@pytest.mark.parametrize(
    ("typed", "count", "meant"),
    [
        ("12,5 %", False, 0.125),
        ("7%", False, 0.07),
        ("0,850", False, 0.85),
        ("1,15", False, 1.15),
        ("1.966", False, 1.966),
        ("1.966", True, 1966),
        ("12 500", True, 12500),
        ("1,000,000", True, 1_000_000),
        ("1,2,3", False, "1,2,3"),
        ("10%", True, "10%"),
        ("ten%", False, "ten%"),
        ("None", False, None),
    ],
)
def test_a_number_is_read_by_the_stated_rule(typed, count, meant):
    assert number_in(typed, count) == meant


def test_semicolons_let_a_list_have_decimal_commas():
    assert numbers_in("[3,2,1]") == [3, 2, 1]
    assert numbers_in("0,5; 20%") == [0.5, 0.2]


@pytest.mark.parametrize("column", ["age", "Age (y)", "it's $5", 'a "b"', "a, b"])
def test_a_suggested_setting_becomes_a_button(column):
    adding = SettingsToType().adding("exclude", {column: ()})
    note = with_fixes(f"If so, add {adding}. Or add {setting('id', column)}.")
    assert [fix["value"] for fix in note["fixes"]] == [[column], column]
    assert "data." not in note["text"]


def test_a_config_goes_back_into_the_form_and_what_cannot_is_named():
    values = {
        "scenario.prevalence": "12.5%",
        "scenario.c_statistic": "0.7",
        "scenario.effects": "2; 1",
        "method": "lasso",
        "criterion.upper": "none",
    }
    config = config_of("size", values, None)
    assert entries_of("size", config)["entries"] == values | {"know": "c"}
    config["scenario"]["r2"], config["method"] = 0.05, ["mle", "lsf"]
    assert entries_of("size", config)["others"] == {"scenario.r2": "0.05", "method": "[mle,lsf]"}


@pytest.mark.parametrize("aim", ["median", "mean"])
@pytest.mark.parametrize(
    "scenario",
    [
        {"prevalence": 0.3, "c_statistic": 0.8},
        {"outcome": "survival", "prevalence": 0.3, "c_statistic": 0.7},
        {"outcome": "continuous", "r2": 0.3},
    ],
)
def test_the_estimate_at_the_size_that_is_needed_is_the_target(scenario, aim):
    config = {"scenario": scenario | {"predictors": 8}, "criterion": aim}
    n = approximate("size", config).numbers.needed
    assert approximate("evaluate", config | {"n": n}).numbers.value == pytest.approx(0.9, abs=0.002)


def test_a_batch_stops_between_replicates():
    looks = iter([False, True])
    with stopping_when(lambda: next(looks)), pytest.raises(Unwanted):
        ssray.evaluate("paper", n=200, replicates=50, cluster="inline")
