"""An outcome whose codes have labels reads as the bare codes do."""

import numpy as np
import pyreadstat
import pytest

import ssray
from ssray.data.loading import load_cohort
from ssray.outcomes import outcome_named
from tests.helpers import patients

ROWS, K = patients(200), np.arange(200)


def read(death, labels, **options):
    pyreadstat.write_dta(ROWS.assign(death=death), "a.dta", variable_value_labels={"death": labels})
    return load_cohort(ssray.Data("a.dta", "death", **options), outcome_named("binary"))


@pytest.mark.parametrize(
    "labels", [{0: "Alive", 1: "Dead"}, {0: "Well", 1: "Ill"}, {0: "Well", 1: "Ill", 9: "Unknown"}]
)
def test_the_code_1_is_the_event(labels):
    summary = read(ROWS.death, labels).summary
    assert (summary.event, summary.events) == (labels[1], ROWS.death.sum())


def test_other_codes_need_the_event_named():
    with pytest.raises(ssray.InputError, match="Say which is the event"):
        read(ROWS.death + 1, {1: "Alive", 2: "Dead"})


@pytest.mark.parametrize("labels", [{0: "Alive", 1: "Dead"}, {0: "No", 1: "Yes"}])
@pytest.mark.parametrize("third", [{}, {9: "Unknown"}])
def test_a_third_code_is_named_and_can_be_declared_missing(labels, third):
    death, word = np.where(K < 7, 9, ROWS.death), third.get(9, "9")
    with pytest.raises(ssray.InputError, match=rf"\)\. If '{word}' stands for missing, add"):
        read(death, labels | third)
    summary = read(death, labels | third, missing_values={"death": [word]}).summary
    assert (summary.rows, summary.events) == (193, ROWS.death[7:].sum())
