"""A sheet with subtotals reads as it did before they were added."""

import numpy as np
import pandas as pd
import pytest

import ssray
from ssray.data.loading import load_cohort
from ssray.outcomes import outcome_named
from tests.helpers import patients

K = np.arange(120)
ROWS = patients(120).assign(site=1 + K % 3, id=K + 1).sort_values(["sex", "stage", "site"])


def read(rows, name="rows.csv", **options):
    (rows.to_csv if name.endswith("csv") else rows.to_excel)(name, index=False)
    return load_cohort(ssray.Data(name, "marker", **options), outcome_named("continuous"))


def with_subtotals(rows, by, column, label, grand, above=False):
    def summary(part, text):
        return pd.DataFrame([{**part[["age", "marker", "death"]].mean(), column: text}])

    parts = []
    for group, part in rows.groupby(by, sort=False):
        parts += [part, summary(part, label.format(group))][:: -1 if above else 1]
    parts.insert(0 if above else len(parts), summary(rows, grand))
    return pd.concat(parts)[rows.columns]


@pytest.mark.parametrize("name", ["rows.csv", "rows.xlsx"])
@pytest.mark.parametrize("predictors", [None, ["age"]])
@pytest.mark.parametrize(
    ("by", "column", "label", "grand", "above"),
    [
        ("sex", "sex", "{} Average", "Grand Average", False),
        ("sex", "sex", "{} Max", "Grand Max", True),
        ("site", "site", "{} Total", "Grand Total", False),
        ("stage", "stage", "Mean ({})", "Total", False),
        ("sex", "id", "Total", "Total", False),
        ("sex", "sex", "Subtotal", "Total", False),
    ],
)
def test_subtotals_are_skipped(name, predictors, by, column, label, grand, above):
    rows = ROWS.sort_values(by, kind="stable")
    found = read(with_subtotals(rows, by, column, label, grand, above), name, predictors=predictors)
    assert (found.summary.rows_read, found.digest) == (
        120,
        read(rows, predictors=predictors).digest,
    )
    assert "Subtotals" in " ".join(found.warnings)


@pytest.mark.parametrize(
    "levels",
    [
        ["Total", "Subtotal", "Partial"],
        ["Below average", "Average", "Above average"],
        ["Hip", "Hip total", "Knee", "Total knee"],
        ["Min", "Max"],
    ],
)
@pytest.mark.parametrize("order", [[], ["kind"]])
def test_categories_with_such_names_are_patients(levels, order):
    rows = ROWS.assign(kind=np.random.default_rng(0).choice(levels, 120)).sort_values(order)
    assert read(rows).sample.n == 120
