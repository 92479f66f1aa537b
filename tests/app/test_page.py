"""The planning page in a real browser, and its guards, on a server that these tests start."""

import contextlib
import gzip
import http.client
import json
import shlex
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlparse

import psutil
import pytest
from playwright.sync_api import expect

import ssray
from tests.helpers import SSRAY, patients, wait_until

expect.set_options(timeout=180_000)
SMALL = {"scenario.prevalence": "0.3", "scenario.c_statistic": "0.8"}
SIZE = SMALL | {"scenario.predictors": "5", "precision": "0.1"}
HOSTILE = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("app")
    line = [*SSRAY, "app", "open=false"]
    with psutil.Popen(line, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        url = process.stdout.readline().strip()
        yield SimpleNamespace(
            url=url,
            port=urlparse(url).port,
            token=urlparse(url).query,
            folder=folder,
            process=process,
        )
        with contextlib.suppress(psutil.Error):
            process.terminate()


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


def field(tab, key):
    return tab.locator(f'[id="{key}"]')


def fill(tab, question, values):
    tab.check(f"[name=question][value={question}]")
    for key, value in values.items():
        field(tab, key).fill(value)


def request(server, method, path, body=None, token=True, **headers):
    with contextlib.closing(
        http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)
    ) as link:
        body = json.dumps(body) if isinstance(body, dict) else body
        link.request(
            method,
            path + f"?{server.token}" * token,
            body,
            {k.replace("_", "-"): v for k, v in headers.items()},
        )
        response = link.getresponse()
        return response.status, response.read().decode()


def simulate(tab, server):
    """By keyboard. It gives the new answer's card."""
    count = len(json.loads(request(server, "GET", "/answers")[1]))
    field(tab, "scenario.c_statistic").press("Enter")
    expect(tab.locator("article")).to_have_count(count + 1)
    return tab.locator("article").first


@pytest.mark.parametrize(
    ("question", "values", "approximate"),
    [
        ("size", SIZE, "About 473"),
        ("predictors", SMALL | {"n": "700", "precision": "0.1"}, "predictor parameters"),
        ("evaluate", SMALL | {"scenario.predictors": "5", "n": "300"}, "about 0.6"),
        ("validation", SMALL | {"width.slope": "0.5", "assurance": "0.9"}, "patients"),
    ],
)
def test_each_question_gets_the_command_lines_answer(
    question, values, approximate, tab, server, cli
):
    fill(tab, question, values)
    expect(field(tab, "approximate")).to_contain_text(approximate)
    expect(tab.locator("#curve polyline")).to_be_visible()
    card = simulate(tab, server)
    expect(card).to_have_attribute("data-state", "done")
    typed = (f"{key}={value}" for key, value in values.items())
    done = cli(question, *typed, "cluster=inline", "report=false", "output=typed")
    assert card.locator(".headline").inner_text() == done.out.splitlines()[0]

    words = shlex.split(card.locator(".command").text_content())[1:]
    assert cli(*words, "cluster=inline", "report=false", "output=typed").err.count("already holds")
    call = card.locator(".python").text_content()[:-1] + "cluster='inline')"
    exec(call, names := {})
    saved = ssray.load(max(server.folder.glob(f"outputs/*_{question}")))
    assert names["result"].to_dict() == saved.to_dict() == ssray.load("typed").to_dict()


def test_a_bad_input_is_told_beside_its_field(tab):
    fill(tab, "size", SIZE | {"scenario.prevalence": "30"})
    expect(field(tab, "scenario.prevalence-error")).to_contain_text("write 0.3")
    fill(tab, "size", SIZE | {"scenario.predictors": ""})
    tab.click("#simulate")
    expect(field(tab, "scenario.predictors")).to_be_focused()
    expect(field(tab, "scenario.predictors-error")).to_contain_text("is missing")
    expect(field(tab, "scenario.prevalence-error")).to_be_empty()


def test_a_file_on_a_narrow_screen_with_its_paragraph_and_report(tab, server, cli):
    tab.set_viewport_size({"width": 360, "height": 700})
    patients(600).rename(columns={"marker": HOSTILE}).to_excel("cohort.xlsx", index=False)
    fill(tab, "size", {"scenario.c_statistic": "0.8", "precision": "0.2"})
    tab.click("#data > summary")
    field(tab, "file").set_input_files("cohort.xlsx")
    tab.locator('select[id="data.outcome"]').select_option("death")
    expect(field(tab, "read")).to_contain_text("female*")
    for name in ("age", HOSTILE):
        field(tab, "data.predictors").get_by_label(name, exact=True).check()
    expect(field(tab, "read")).not_to_contain_text("female")
    card = simulate(tab, server)
    expect(card).to_have_attribute("data-state", "done")
    words = shlex.split(card.locator(".command").text_content())[1:]
    assert cli(*words, "cluster=inline").out.startswith(card.locator(".headline").inner_text())
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360
    assert not [path for path in server.folder.rglob("*") if "cohort" in path.name]

    card.get_by_text("Copy the paragraph").click()
    assert HOSTILE in tab.evaluate("navigator.clipboard.readText()")
    with tab.expect_download() as download:
        card.get_by_text("Download it").click()
    assert card.locator(".headline").inner_text() in Path(download.value.path()).read_text()


def test_a_search_narrows_and_can_be_cancelled_and_a_closed_tab_loses_nothing(tab, server):
    fill(tab, "size", SIZE | {"precision": "0.001"})
    card = simulate(tab, server)
    expect(card.locator(".trail circle").nth(1)).to_be_visible()
    card.get_by_role("button", name="Cancel").click()
    expect(card).to_have_attribute("data-state", "cancelled")
    fill(tab, "size", SIZE)
    simulate(tab, server)
    tab.goto("about:blank")
    wait_until(lambda: json.loads(request(server, "GET", "/answers")[1])[-1]["state"] == "done")
    tab.goto(server.url)
    expect(tab.locator("article").first).to_contain_text("95% interval")


@pytest.mark.parametrize("path", ["/", "/page.js", "/form", "/answers", "/answers/0/report.html"])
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
        {"cluster.address": "127.0.0.1:1"},
    ],
    ids=str,
)
def test_a_request_names_no_code_or_path(values, server):
    patients().to_csv(server.folder / "rows.csv", index=False)
    for path in ("/answers", "/formulas"):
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


def test_it_listens_on_loopback_and_an_interrupt_leaves_no_process(server):
    request(
        server, "POST", "/answers", {"question": "size", "values": SIZE | {"precision": "0.001"}}
    )
    wait_until(lambda: json.loads(request(server, "GET", "/answers")[1])[-1]["trail"])
    family = server.process.children(recursive=True)
    listening = {c.laddr.ip for c in server.process.net_connections() if c.status == "LISTEN"}
    assert listening <= {"127.0.0.1", "::ffff:127.0.0.1"} and family
    server.process.send_signal(signal.SIGINT)
    assert server.process.wait(30) == 130
    left = psutil.wait_procs(family, timeout=5)[1]
    assert [process for process in left if process.status() != psutil.STATUS_ZOMBIE] == []


def test_without_the_extra_it_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    done = cli("app")
    assert (done.status, 'pip install ".[app]"' in done.err) == (2, True)
