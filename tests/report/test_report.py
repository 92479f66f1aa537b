import base64
import csv
import html
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import ssray
from ssray.report import page
from ssray.report.grids import with_error
from ssray.runs.replicates.example_curves import representative
from tests.helpers import CONTINUOUS, SMALL, SURVIVAL, evaluate, patients, size
from tests.report.spread import followed

HOSTILE = {"age": "<script>alert(1)</script>", "marker": "$x^$", "sex": "=1+1"}
CLIPPED_TABLES = """[...document.querySelectorAll('.scroll')]
    .filter(box => box.scrollWidth > box.clientWidth).length"""
EMPTY_COLUMNS = """[...document.querySelectorAll('th')].filter(head =>
    [...head.closest('table').tBodies[0].rows].every(row => !row.cells[head.cellIndex].textContent)
).length"""


def opened(browser, folder, width=1200):
    tab, events = browser.new_page(viewport={"width": width, "height": 800}), []
    tab.on("request", lambda request: events.append(request.url))
    tab.on("dialog", lambda dialog: (events.append("dialog"), dialog.dismiss()))
    tab.on("console", lambda message: events.append(message.text))
    url = Path(folder, "report.html").resolve().as_uri()
    tab.goto(url)
    assert [event for event in events if not event.startswith("data:")] == [url]
    assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert tab.evaluate("document.documentElement.scrollWidth") <= width
    return tab


@pytest.mark.parametrize("width", [1200, 360])
def test_the_page_opens_with_the_answer_and_loads_nothing(browser, width):
    result = size(SMALL, precision=0.1, output="run")
    tab = opened(browser, "run", width)
    assert tab.inner_text("#headline").startswith(f"n = {result.n:,} (95% interval")
    protocol = tab.inner_text("#protocol")
    for fact in (
        f"{result.n:,} participants",
        f"{result.events} events",
        ssray.__version__,
        "2509.14028",
    ):
        assert fact in protocol
    assert tab.locator("img").count() == 2 + 1 + len(result.measures) + 2
    assert "If the assumptions are a little off" in tab.inner_text("#summary")
    assert "Brier score" not in tab.inner_text("body")
    tab.emulate_media(media="print")
    assert "Brier score" in tab.inner_text("body")


def test_hostile_names_stay_text(browser, cli):
    patients().rename(columns=HOSTILE).to_csv("rows.csv", index=False)
    common = ["data.path=rows.csv", "data.outcome=death", "replicates=0", "figures=svg"]
    assert "could not be made" not in cli("fit", *common, "output=fit").err
    swept = "data.predictors=" + ",".join(f"[{name}]" for name in HOSTILE.values())
    assert cli("fit", "-m", *common, swept, "output=sweep").status == 0
    for folder in ("fit", "sweep"):
        tab = opened(browser, folder)
        assert tab.locator("script").count() == 0
        assert all(name in tab.inner_text("body") for name in HOSTILE.values())
    images = re.findall(r"base64,([^\"]+)", Path("fit/report.html").read_text())
    drawn = "".join(base64.b64decode(image).decode() for image in images)
    assert "<script" not in drawn
    assert all(f">{name}" in html.unescape(drawn) for name in HOSTILE.values())
    terms = [row[0] for row in csv.reader(Path("fit/coefficients.csv").read_text().splitlines())]
    assert terms[2:5] == ["<script>alert(1)</script>", "$x^$", "'=1+1=male"]


@pytest.mark.parametrize(
    "line",
    [
        "size scenario=paper precision=0.3 criterion.upper=null scenario.correlation=0.1",
        "evaluate scenario=paper n=300 replicates=4 method=[mle,lsf] method.bootstraps=9 "
        "criterion=[prap,{name:sd,measure:mape,target:1e-05}] individual.risk=[0.1,0.2]",
        "analytic -m scenario=paper scenario.predictors=3,4 criterion=prap,median",
        "fit 'data.path=it'\"'\"'s $(here), too.csv' data.outcome=death "
        "'data.predictors=[$x^$,=1+1]' replicates=3",
    ],
)
def test_the_pages_command_reruns_the_run(line, cli):
    patients().rename(columns=HOSTILE).to_csv("it's $(here), too.csv", index=False)
    assert cli(*shlex.split(line), "cluster=inline", "output=one").status == 0
    shown = html.unescape(
        re.search(r'id="command">(.*)</pre>', Path("one/report.html").read_text())[1]
    )
    assert cli(*shlex.split(shown)[1:], "cluster=inline", "report=false", "output=two").status == 0
    assert ssray.load("two").to_dict() == ssray.load("one").to_dict()


@pytest.mark.parametrize(
    ("scenario", "right", "wrong"),
    [
        (CONTINUOUS, "least squares", "events|prevalence|logistic"),
        (SURVIVAL, "event proportion 0.3, Harrell", "prevalence|logistic"),
    ],
)
def test_each_outcome_gets_its_own_words(scenario, right, wrong):
    result = size(scenario, precision=0.2)
    for text in (repr(result), re.sub(r"base64,[^\"]+|<pre.*</pre>", "", page.report_html(result))):
        assert right in text
        assert not re.search(wrong, text)


@pytest.mark.parametrize(
    "options", [{"max_n": 100}, {"criterion": {"upper": 0.9}}, {"max_replicates": 900}]
)
def test_no_answer_gets_no_protocol_paragraph(options):
    assert 'id="protocol"' not in page.report_html(size(SMALL, **options))


def test_a_run_in_which_every_fit_fails_still_has_a_report():
    methods = [{"name": name, "separation": "fail"} for name in ("mle", "lsf")]
    result = evaluate(SMALL, n=4, replicates=5, method=methods)
    assert "10 failed fits" in page.report_html(result)


def test_a_failed_report_leaves_the_result(cli, monkeypatch):
    monkeypatch.setattr(page, "report_html", lambda result: 1 / 0)
    done = cli("analytic scenario=paper output=run")
    assert (done.status, "could not be made" in done.err) == (0, True)
    assert ssray.load("run").analytic["pavlou"] == 2534


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_figures_are_labelled_and_can_be_saved(suffix, start):
    figure = evaluate(SMALL, n=200, replicates=20, method=["mle", "firth"]).plot("individuals")
    assert all(axes.get_xlabel() and axes.get_ylabel() for axes in figure.axes)
    assert figure._repr_png_().startswith(b"\x89PNG")
    figure.savefig(f"figure.{suffix}")
    assert Path(f"figure.{suffix}").read_bytes().startswith(start)


def test_a_sweeps_page_quotes_the_first_note():
    # One of Riley's criteria needs 239 people, which is more than the stronger model does.
    scenario = {"outcome": "continuous", "predictors": 5}
    options = {"cluster": "inline", "precision": 0.1, "output": "run"}
    ssray.sweep("size", {"scenario.r2": [0.1, 0.5]}, scenario=scenario, **options)
    text = Path("run/report.html").read_text()
    assert re.search(r"a note for 1 of 2 points\. For point 1: .*Riley.*239", text)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.000015, 0.0016, "0.0000 ± 0.0016"),
        (0.0859712, 0.0000051, "0.085971 ± 0.000005"),
        (-0.0001, 0.009, "0.000 ± 0.009"),
        (1234.56, 41.2, "1,235 ± 41"),
    ],
)
def test_a_value_is_rounded_to_its_error(value, error, text):
    assert with_error(value, error) == text


def test_methods_are_compared_sample_by_sample():
    result = evaluate(SMALL, n=300, replicates=300, method=["mle", "firth"])
    slopes = result.replicates.pivot(index="replicate", columns="method", values="slope")
    hits = (slopes >= 0.85) & (slopes <= 1.15)
    found = result.methods["firth"]["paired"]["slope"]
    for name, gaps in (("mean", slopes.firth - slopes.mle), ("prap", 1.0 * hits.firth - hits.mle)):
        assert (found[name], found["mcse"][name]) == pytest.approx((gaps.mean(), gaps.sem()))
    assert with_error(found["prap"], found["mcse"]["prap"]) in repr(result)


@pytest.mark.parametrize(
    ("options", "acceptable"),
    [
        ({"replicates": 20}, 16),
        ({"criterion": {"probability": 0.9}}, 18),
        ({"method": {"name": "lsf", "bootstraps": 10}, "replicates": 20}, 16),
    ],
    ids=str,
)
def test_the_example_curves_agree_with_the_answer(options, acceptable):
    answer, *at_rileys = size(SMALL, precision=0.2, **options)["examples"]
    assert (sum(answer["acceptable"]), len(answer["acceptable"])) == (acceptable, 20)
    assert all(sum(found["acceptable"]) < acceptable for found in at_rileys)


def test_the_examples_are_at_even_quantiles_and_failed_fits_count():
    values = np.r_[np.arange(190.0), np.full(10, np.nan)][::-1]
    chosen = np.sort(values[representative(values, (values >= 30) & (values < 190), 0.8)])
    np.testing.assert_array_equal(chosen, [*range(5, 190, 10), np.nan])


def test_the_example_curves_have_the_slopes_that_they_are_judged_by():
    result = size(CONTINUOUS, precision=0.2)
    assert [one["n"] for one in result["examples"]] == [result.n, result.analytic["riley"]]
    for found in result["examples"]:
        slopes = np.array(
            [
                np.polyfit(*line, 1)[0]
                for line in zip(found["predicted"], found["true"], strict=True)
            ]
        )
        clear = abs(abs(slopes - 1) - 0.15) > 0.03
        assert ((abs(slopes - 1) < 0.15) == found["acceptable"])[clear].all()


def test_the_summary_fits_a_page_and_leaves_the_advice_to_the_next(browser):
    options = {"precision": 0.3, "replicates": 20, "output": "run"}
    size({"outcome": "survival"}, data=followed(), **options)
    tab = opened(browser, "run", 390)
    assert tab.evaluate(CLIPPED_TABLES) == tab.evaluate(EMPTY_COLUMNS) == 0
    assert tab.inner_text("body").count("add scenario.c_statistic_sd") == 1
    top = {name: tab.locator(name).bounding_box()["y"] for name in ("#cautions", "#summary")}
    assert top["#cautions"] < top["#summary"]

    width, height = 665, 940  # what A4 and US Letter both leave inside the margins
    tab.set_viewport_size({"width": width, "height": height})
    tab.emulate_media(media="print")
    summary = tab.locator("#summary")
    box = summary.bounding_box()
    assert box["y"] + box["height"] <= min(height, tab.locator("#cautions").bounding_box()["y"])
    assert summary.locator("img").count() == 1
    assert "doi:10.1002/sim.7992" in summary.inner_text()
    assert "scenario." not in summary.inner_text()


def test_a_comparison_is_whole_on_a_phone_and_says_what_its_names_mean(browser):
    evaluate(SMALL, n=200, replicates=20, method=["mle", "firth", "lsf"], output="run")
    tab = opened(browser, "run", 390)
    tab.click("summary")
    assert tab.evaluate(CLIPPED_TABLES) == tab.evaluate(EMPTY_COLUMNS) == 0
    for words in ("PrAP is the probability of", "Difference from maximum likelihood"):
        assert words in tab.inner_text("body")
    assert "linear shrinkage factor" in tab.inner_text("dl")


def test_a_sweeps_page_has_its_assumptions_and_headers_in_words():
    axes = {"scenario.predictors": [4, 8]}
    text = page.report_html(ssray.sweep("analytic", axes, scenario=SMALL, cluster="inline"))
    for words in (
        "Predictor parameters: 4 and 8",
        "<dd>binary outcome, prevalence 0.3, C-statistic 0.8</dd>",
        "a probability of at least 80% that the calibration slope is between 0.85 and 1.15",
        "By the refined formula</th>",
        "doi:10.1002/sim.7992",
    ):
        assert words in text
