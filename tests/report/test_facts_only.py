"""The paragraph can go into a grant as it is: all the facts, and no key, command or advice."""

import ast
import re

import pytest

import ssray
from ssray.report.earlier_cautions import fact_in
from tests.helpers import ROOT, told
from tests.report.spread import RUNS

KEY = r"\b(scenario|data|method|criterion|expected|risks|width|individual|cluster)\.[a-z]"
SETTING = r"\b(method|correction|replicates|assurance|precision|max_n)="
COMMAND = r"`|ssray [a-z]"
ADVICE = (
    r"(^|[.:;] |, so )([Aa]dd|[Cc]heck|[Gg]ive|[Uu]se|[Tt]ry|[Kk]eep|[Mm]ake|Prefer|Do not|Raise)\b"
    r"|\b([Yy]ou|should|please|would help)\b|If it is"
)
SHORTHAND = r"\b(PrAP|prap|mle|lsf|None|nan)\b|[Tt]he Harrell"
UNFIT = re.compile("|".join([KEY, SETTING, COMMAND, ADVICE, SHORTHAND]))

FACTS = {
    "binary": ["following the approach", "This needs"],
    "continuous": ["extending the approach", "was between 0.85 and 1.15 with a probability of"],
    "survival": ["extending", "a constant baseline hazard", "nobody was censored earlier"],
    "dropout": ["ended at time 5", "risks at time 3", "lose 20% of them if none had the event"],
    "by_c": ["extending", "The calibration slope had a median of"],
    "two_criteria": ["deciding requirement was on the mean MAPE", "MAPE is the mean absolute"],
    "rare": ["Separated fits decide this answer"],
    "unsure": ["extending"],
    "pilot": ["outcome 'death'", "leaving out 20 with missing", "At those limits the sample size"],
    "methods": ["(2) logistic regression with Firth's penalty", "for model 3"],
    "followed": ["the time in 'days'", "Censoring followed the pattern in the data"],
    "analytic": ["The formulas assume normal predictors"],
    "wrong_r2": ["A Cox-Snell R² of 0.25 is implausible"],
    "wrong_rate": ["1.2 events a person"],
    "repeated": ["400 rows, 200 patients"],
    "predictors": ["extending", "leaving out 20"],
    "validation": ["O/E is the ratio", "imply an event proportion of 0.1"],
    "miscalibrated": ["With an expected calibration slope of 0.6"],
    "fit": ["The outcome was 'death'", "were: calibration slope 0.", ", C-statistic 0."],
    "uncorrected": ["it had C-statistic 0.", "not corrected for optimism"],
    "resample": ["With 200 rows the calibration slope had a median of"],
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", RUNS)
def test_a_paragraph_has_the_facts_and_the_user_gets_the_advice_once(name):
    result = RUNS[name]()
    paragraph, printed = told(result), " ".join(repr(result).split())
    assert not UNFIT.search(paragraph), paragraph
    assert [fact for fact in FACTS.get(name, []) if fact not in paragraph] == []
    assert [parts["text"] for parts in result["caution_parts"]] == result["cautions"]
    assert all(printed.count(caution) == 1 for caution in result["cautions"])
    assert told(ssray.Result(result.to_dict())) == paragraph


def test_no_caution_is_written_with_a_key_or_advice_in_its_fact():
    """For those that the runs above do not draw."""
    facts = [
        "".join(str(part.value) for part in ast.walk(call.args[0]) if hasattr(part, "kind"))
        for path in (ROOT / "ssray").rglob("*.py")
        if "Caution(" in (source := path.read_text())
        for call in ast.walk(ast.parse(source))
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "Caution"
    ]
    assert len(facts) > 25
    assert [fact for fact in facts if UNFIT.search(fact)] == []


def test_folders_of_earlier_releases_get_such_a_paragraph_too():
    folders = [path.parent for path in (ROOT / "tests/results").rglob("result.json")]
    paragraphs = {folder.name: told(ssray.load(folder)) or "" for folder in folders}
    assert [text for text in paragraphs.values() if UNFIT.search(text)] == []
    assert "imply an event proportion of 0.2 and a C of 0.688" in paragraphs["expected_slope"]


@pytest.mark.parametrize(
    ("caution", "fact"),
    [
        (
            "It is 0.7. If it is wrong, so is n, which is about 900 at 0.65.",
            "It is 0.7. At those limits n is about 900 at 0.65.",
        ),
        (
            "That flatters the standard errors: add data.id=patient_id. A size is too small.",
            "That flatters the standard errors. A size is too small.",
        ),
        (
            "scenario.r2=0.25 is implausible. If it is Nagelkerke's, give scenario.nagelkerke.",
            "A Cox-Snell R² of 0.25 is implausible.",
        ),
        (
            "Fits separated. Firth's penalty (method=firth) keeps every estimate finite.",
            "Fits separated.",
        ),
    ],
)
def test_an_earlier_caution_keeps_its_fact(caution, fact):
    assert fact_in(caution) == fact
