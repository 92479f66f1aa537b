"""The planning page in a real browser, and its guards, on a server that these tests start."""

import gzip
import json
import re
import shlex
import sys
from pathlib import Path
from urllib.parse import urlparse

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import ssray
from tests.app.serving import SIZE, SMALL, answers, request, served
from tests.helpers import auc, patients, wait_until

expect.set_options(timeout=180_000)
HOSTILE = "<img src=x onerror=alert(1)>"
TWO_SITES = Path(__file__).parent / "two_sites.xlsx"
PHONE = {"width": 390, "height": 800}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Its folder already holds a run from Python, and a damaged one."""
    folder = tmp_path_factory.mktemp("app")
    scenario = {"outcome": "continuous", "r2": 0.4, "predictors": 4}
    output = folder / "outputs" / "before"
    ssray.evaluate(scenario, n=123, replicates=20, cluster="inline", output=output, report=False)
    (folder / "outputs" / "damaged").mkdir()
    (folder / "outputs" / "damaged" / "result.json").write_text("{")
    with served(folder, "cluster=inline") as server:
        yield server


@pytest.fixture
def tab(browser, server):
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    tab, trouble = context.new_page(), []
    tab.on("dialog", lambda dialog: (trouble.append("dialog"), dialog.dismiss()))
    tab.on("pageerror", trouble.append)
    tab.on("request", lambda r: urlparse(r.url).port == server.port or trouble.append(r.url))
    with tab.expect_response("**/answers?*"):
        tab.goto(server.url)
    yield tab
    context.close()
    assert trouble == []


def field(tab, name):
    return tab.locator(f'[id="{name}"]')


def choose(tab, name, value):
    tab.check(f'[name="{name}"][value={value}]')


def fill(tab, question, values):
    choose(tab, "question", question)
    for name, value in values.items():
        field(tab, name).evaluate("node => node.closest('details')?.setAttribute('open', '')")
        field(tab, name).fill(value)


def role(tab, column):
    return tab.get_by_label(f"Role of {column}", exact=True)


def sent(tab):
    """The values of the form, as they go to the server."""
    with tab.expect_request("**/formulas?*") as caught:
        expect(field(tab, "formulas")).not_to_have_attribute("aria-busy", "true")
        field(tab, "form").dispatch_event("input")
    return caught.value.post_data_json["values"]


def simulate(tab, server):
    """By keyboard. It gives the new answer's card."""
    number = len(answers(server)) + 1
    tab.locator("input[type=text]:visible").first.press("Enter")
    card = tab.locator("article", has_text=f"Answer {number}.")
    expect(card).to_be_visible()
    return card


def answered(tab, server):
    expect(card := simulate(tab, server)).to_have_attribute("data-state", "done")
    return card


@pytest.mark.parametrize(
    ("question", "values", "in_words"),
    [
        ("size", SIZE, r"You need about \d+ patients \(\d+ events\) for an 80% chance of a well"),
        pytest.param(
            "predictors",
            SMALL | {"n": "700", "precision": "0.1"},
            r"With 700 patients you can afford \d+ predictor parameters, for an 80% chance",
            marks=pytest.mark.long,
        ),
        (
            "evaluate",
            SMALL | {"scenario.predictors": "5", "n": "300"},
            r"With 300 patients there is a 6\d% chance of a well calibrated model. For 80% you "
            "need about 4"
            r"[78]",
        ),
        (
            "validation",
            SMALL | {"width.slope": "0.5"},
            r"You need about [\d,]+ patients \(\d+ events\) to validate the model",
        ),
    ],
    ids=["size", "predictors", "evaluate", "validation"],
)
def test_each_question_gets_the_command_lines_answer_in_words(
    question, values, in_words, tab, server, cli
):
    fill(tab, question, values)
    expect(field(tab, "approximate")).to_contain_text(re.compile(in_words))
    expect(tab.locator("#curve polyline")).to_be_visible()
    card = answered(tab, server)
    expect(card.locator(".headline")).to_contain_text(re.compile(in_words))
    expect(card.locator(".what-if")).to_contain_text("0.75")
    typed = (f"{key}={value}" for key, value in values.items())
    done = cli(question, *typed, "cluster=inline", "report=false", "output=typed")
    assert card.locator(".exact").inner_text().startswith(done.out.splitlines()[0])

    words = shlex.split(card.locator(".command").text_content())[1:]
    assert cli(*words, "cluster=inline", "report=false", "output=typed").err.count("already holds")
    call = card.locator(".python").text_content()[:-1] + "cluster='inline')"
    exec(call, names := {})
    saved = ssray.load(max(server.folder.glob(f"outputs/*_{question}")))
    assert names["result"].to_dict() == saved.to_dict() == ssray.load("typed").to_dict()


def test_the_form_speaks_of_no_key_and_explains_the_slope(tab):
    expect(tab.locator("#slope svg")).to_be_visible()
    tab.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    text = field(tab, "form").inner_text()
    assert not re.search(r"scenario\.|criterion\.|\b(prap|mle|lsf|[Tt]win|false)\b", text)
    assert tab.locator("#folds summary:visible").last.inner_text().startswith("Tuning")
    expect(field(tab, "scenario.follow_up")).to_be_hidden()
    choose(tab, "scenario.outcome", "survival")
    expect(tab.locator('#sections [id="scenario.follow_up"]')).to_be_visible()
    assert "scikit-learn" not in field(tab, "method").inner_text()


def test_numbers_are_taken_as_people_type_them_and_said_back(tab):
    typed = {"scenario.prevalence": "10%", "scenario.c_statistic": "0,7", "n": "1,966"}
    fill(tab, "evaluate", typed | {"scenario.predictors": "10"})
    expect(field(tab, "approximate")).to_contain_text("With 1,966 patients there is a 7")
    expect(field(tab, "n-read")).to_have_text("Read as 1966.")
    expect(field(tab, "scenario.c_statistic-read")).to_have_text("Read as 0.7.")


def test_a_bad_input_is_told_beside_its_field(tab):
    fill(tab, "size", SIZE | {"scenario.prevalence": "30"})
    expect(field(tab, "scenario.prevalence-error")).to_contain_text(re.compile("^30 .*write 0.3"))
    fill(tab, "size", SIZE | {"scenario.predictors": ""})
    tab.click("#simulate")
    expect(field(tab, "scenario.predictors")).to_be_focused()
    expect(field(tab, "scenario.predictors-error")).to_contain_text("fill this in")
    expect(field(tab, "scenario.prevalence-error")).to_be_empty()


def test_a_field_of_another_question_is_neither_shown_nor_sent(tab):
    fill(tab, "evaluate", SMALL | {"n": "500", "scenario.predictors": "5"})
    choose(tab, "question", "validation")
    expect(field(tab, "n")).to_be_hidden()
    assert sent(tab) == SMALL
    choose(tab, "know", "nothing")
    assert sent(tab) == {"scenario.prevalence": "0.3", "scenario.nagelkerke": "0.15"}
    choose(tab, "scenario.outcome", "continuous")
    choose(tab, "know", "r2")
    field(tab, "scenario.r2").fill("0.4")
    assert sent(tab) == {"scenario.outcome": "continuous", "scenario.r2": "0.4"}
    choose(tab, "scenario.outcome", "binary")
    assert sent(tab) == {"scenario.prevalence": "0.3"}


def test_each_sheet_has_its_own_columns_and_they_survive_a_reload(tab):
    held = []
    tab.route("**/file?*", lambda route: held.append(route))
    field(tab, "file").set_input_files(TWO_SITES)
    expect(field(tab, "file-status")).to_have_text("Reading two_sites.xlsx…")
    wait_until(lambda: tab.title() and held)[0].continue_()
    expect(field(tab, "approximate")).to_contain_text("Which sheet")
    field(tab, "data.sheet").select_option("Site A")
    role(tab, "death").select_option("Outcome")
    expect(field(tab, "columns-read")).to_contain_text("150 rows used")
    expect(role(tab, "id")).to_have_value("data.exclude")
    field(tab, "data.sheet").select_option("Site B")
    expect(field(tab, "approximate")).to_contain_text("Mark the outcome")
    role(tab, "died").select_option("Outcome")
    role(tab, "stage").select_option("Not used")
    tab.reload()
    expect(field(tab, "columns-read")).to_contain_text("100 rows used")
    assert sent(tab) == {"data.sheet": "Site B", "data.outcome": "died", "data.exclude": ["stage"]}
    expect(field(tab, "file-status")).to_be_empty()


def test_one_click_acts_on_a_note(tab):
    rows = patients().assign(grade=np.arange(300) % 4)
    rows.loc[:9, "age"] = 999
    rows["death"] = rows["death"].map({0: "went home", 1: "it's ICU"})
    rows.to_csv("rows.csv", index=False)
    field(tab, "file").set_input_files("rows.csv")
    role(tab, "death").select_option("Outcome")
    for words in ("it's ICU is the event", "Treat as missing", "Treat as categories"):
        tab.get_by_role("button", name=words).click()
        expect(tab.get_by_role("button", name=words)).to_be_hidden()
    expect(role(tab, "grade")).to_have_value("data.categorical")
    expect(field(tab, "columns-read")).to_contain_text(re.compile("290 rows.*8 predictor param"))
    assert "data." not in field(tab, "columns").inner_text()


def test_validation_from_a_file_asks_for_the_risks(tab):
    risks = np.random.default_rng(0).beta(2, 8, 300)
    patients().assign(predicted=risks).to_csv("rows.csv", index=False)
    choose(tab, "question", "validation")
    field(tab, "file").set_input_files("rows.csv")
    expect(field(tab, "approximate")).to_contain_text("Mark the model’s predicted risk")
    assert "Predictor" not in role(tab, "death").inner_text()
    role(tab, "predicted").select_option("Predicted risk")
    expect(field(tab, "approximate")).to_contain_text("to validate the model")
    role(tab, "death").select_option("Outcome")
    expect(field(tab, "columns-read")).to_contain_text("events")


def test_an_existing_model_is_assessed_and_then_extended(tab, server):
    rows = patients(600)
    rows.assign(old=(rows.age - 30) / 80).to_csv("rows.csv", index=False)
    choose(tab, "question", "assess")
    expect(field(tab, "form-error")).to_contain_text("Choose a file")
    field(tab, "file").set_input_files("rows.csv")
    role(tab, "death").select_option("Outcome")
    role(tab, "old").select_option("Predicted risk")
    assert sent(tab) == {"data.outcome": "death", "data.risk": "old"}
    card, c = answered(tab, server), auc(rows.age, rows.death)
    expect(card.locator(".headline")).to_contain_text(f"the model’s C-statistic is {c:.2f}")
    expect(card).to_contain_text("rows needed")
    fill(tab, "evaluate", {"n": "200", "replicates": "20"})
    choose(tab, "task", "extend")
    expect(role(tab, "sex")).to_have_value("data.exclude")
    role(tab, "marker").select_option("data.predictors")
    before = sent(tab)
    assert before["data.predictors"] == ["marker"]
    expect(card := answered(tab, server)).to_contain_text("than the existing one")
    choose(tab, "task", "new")
    card.get_by_text("Edit this one").click()
    assert sent(tab) == before


def test_several_categories_and_competing_events_are_asked_in_words(tab, server):
    choose(tab, "scenario.outcome", "ordinal")
    values = {"scenario.categories": "50%; 30%; 20%", "scenario.c_statistic@ordinal": "0.8"}
    fill(tab, "size", values | {"scenario.predictors": "5", "precision": "20%"})
    expect(field(tab, "approximate")).to_contain_text("You need about")
    expect(answered(tab, server)).to_contain_text("Splitting the outcome in two")
    choose(tab, "scenario.outcome", "multinomial")
    field(tab, "scenario.c_statistic@multinomial").fill("0.8")
    expect(field(tab, "method")).to_be_hidden()
    expect(answered(tab, server)).to_contain_text("By the published formulas")
    choose(tab, "scenario.outcome", "survival")
    values = {"scenario.prevalence@survival": "20%", "scenario.competing": "30%", "n": "200"}
    fill(tab, "evaluate", values | {"scenario.c_statistic": "0.8", "replicates": "20"})
    expect(answered(tab, server)).to_contain_text("competing events as censored")


def test_two_models_are_compared(tab, server):
    choose(tab, "question", "validation")
    choose(tab, "models", "two")
    values = SMALL | {"rival.c_statistic": "0.7", "rival.correlation": "0.7", "replicates": "50"}
    fill(tab, "validation", values | {"precision": "20%"})
    card = answered(tab, server)
    expect(card.locator(".headline")).to_contain_text("an 80% chance of showing which model")


def test_a_file_on_a_narrow_screen_with_its_paragraph_and_report(tab, server, cli):
    tab.set_viewport_size(PHONE)
    patients(600).rename(columns={"marker": HOSTILE}).to_excel("cohort.xlsx", index=False)
    field(tab, "file").set_input_files("cohort.xlsx")
    role(tab, "death").select_option("Outcome")
    choose(tab, "know", "c")
    fill(tab, "size", {"scenario.c_statistic": "0.8", "precision": "0.2"})
    expect(field(tab, "columns")).to_contain_text("female")
    tab.get_by_text("Start with no predictors").click()
    for name in ("age", HOSTILE):
        role(tab, name).select_option("data.predictors")
    expect(field(tab, "columns-read")).to_contain_text("2 predictor parameters")
    card = answered(tab, server)
    words = shlex.split(card.locator(".command").text_content())[1:]
    exact = card.locator(".exact").inner_text()
    assert exact.startswith(cli(*words, "cluster=inline", "report=false").out.splitlines()[0])
    assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert not [path for path in server.folder.rglob("*") if "cohort" in path.name]

    card.get_by_text("Copy the paragraph").click()
    assert HOSTILE in tab.evaluate("navigator.clipboard.readText()")
    with tab.expect_download() as download:
        card.get_by_text("Download it").click()
    assert exact.partition(". ")[0] in Path(download.value.path()).read_text()


def test_an_earlier_run_is_listed_and_can_be_edited_and_compared(tab, server):
    earlier = tab.locator("#list li", has_text="With 123 patients")
    earlier.get_by_text("Show").click()
    tab.locator("article").get_by_text("Edit this one").click()
    expect(field(tab, "scenario.r2")).to_have_value("0.4")
    field(tab, "n").fill("246")
    tab.reload()
    expect(field(tab, "n")).to_have_value("246")
    answered(tab, server)
    earlier.get_by_role("checkbox").check()
    row = tab.locator("#comparison tr", has_text="Patients available")
    expect(row.locator("td").first).to_have_text("123")
    expect(row.locator("mark").last).to_have_text("246")
    field(tab, "comparison").get_by_text("Edit this one").first.click()
    expect(field(tab, "n")).to_have_value("123")


def test_a_search_can_be_cancelled_and_a_closed_tab_loses_nothing(tab, server):
    fill(tab, "size", SIZE | {"precision": "0.001"})
    field(tab, "twin").select_option("No")
    card = simulate(tab, server)
    expect(card).to_contain_text("So far the answer is about")
    card.get_by_role("button", name="Cancel").click()
    expect(card).to_have_attribute("data-state", "cancelled")
    fill(tab, "validation", SMALL)
    simulate(tab, server)
    tab.goto("about:blank")
    wait_until(lambda: answers(server)[-1]["state"] == "done")
    tab.goto(server.url)
    expect(tab.locator("article").first).to_contain_text("You need about")


def test_axe_finds_nothing(tab):
    axe = Axe()
    field(tab, "file").set_input_files(TWO_SITES)
    field(tab, "data.sheet").select_option("Site A")
    role(tab, "death").select_option("Outcome")
    expect(tab.locator("#curve polyline")).to_be_visible()
    earlier = tab.locator("#list li", has_text="With 123 patients")
    earlier.get_by_role("checkbox").check()
    earlier.get_by_text("Show").click()
    expect(tab.locator("article", has_text="Answer 1.").locator("table")).to_be_visible()
    tab.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert axe.run(tab).generate_snapshot() == ""
    tab.set_viewport_size(PHONE)
    field(tab, "scenario.prevalence").fill("30")
    expect(field(tab, "scenario.prevalence-error")).to_be_visible()
    assert axe.run(tab).generate_snapshot() == ""


@pytest.mark.parametrize(
    "path", ["/", "/page.js", "/form", "/answers", "/answers/0/report.html", "/answers/0/what_if"]
)
def test_everything_needs_the_token_the_host_and_the_origin(path, server):
    assert request(server, "GET", path, token=False)[0] == 403
    assert request(server, "GET", f"{path}?token=%C3%A9", token=False)[0] == 403
    assert request(server, "GET", path, Host=f"other.example:{server.port}")[0] == 403
    for origin in ("http://other.example", "null", "http://127.0.0.1:1"):
        assert request(server, "GET", path, Origin=origin)[0] == 403


@pytest.mark.parametrize(
    "values",
    [
        {"method.estimator._target_": "pathlib.Path"},
        {"method": "sklearn", "method.estimator": "pathlib.Path"},
        {"method": {"name": "sklearn", "estimator": {"_target_": "pathlib.Path"}}},
        {"scenario.prevalence": "${oc.env:HOME}"},
        {"data.path": "rows.csv", "data.outcome": "death"},
        {"output": "elsewhere"},
        {"model": "outputs/before"},
        {"cluster.address": "127.0.0.1:1"},
    ],
    ids=str,
)
def test_a_request_names_no_code_or_path(values, server):
    patients().to_csv(server.folder / "rows.csv", index=False)
    for path in ("/answers", "/formulas", "/columns"):
        text = request(server, "POST", path, {"question": "size", "values": SIZE | values})[1]
        assert "error" in json.loads(text)
        assert str(Path.home()) not in text


def test_odd_and_oversized_requests_are_refused(server):
    for body in (
        "[",
        "[]",
        '{"question": "study", "values": {}}',
        '{"question": "size", "values": 1}',
    ):
        assert request(server, "POST", "/answers", body)[0] == 400
    for path in ("/answers/0/..%2F..%2Frows.csv", "/answers/99/report.html", "/routes.py"):
        assert request(server, "GET", path)[0] == 404
    # No body follows, so an answer proves that none was waited for.
    assert request(server, "POST", "/answers", Content_Length="1000000")[0] == 413
    assert request(server, "POST", "/file", Content_Length="3000000000")[0] == 413
    assert request(server, "POST", "/file", Transfer_Encoding="chunked")[0] == 411


def test_the_pages_limit_is_on_a_files_unpacked_size(server):
    packed = gzip.compress(b"0,0\n" * 250_000) * 201
    status, text = request(server, "POST", "/file", packed)[:2]
    assert status == 200 and "unpacks to more than the limit of 200 MB" in json.loads(text)["error"]


def test_without_the_extra_it_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    done = cli("app")
    assert (done.status, 'pip install ".[app]"' in done.err) == (2, True)
