import inspect
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

import ssray
from ssray.analysis.methods.registry import METHODS
from ssray.api.keys import COMMANDS, all_keys
from ssray.measures.criterion import CRITERIA
from ssray.runs.settings import COMMANDS as RUNS
from ssray.runs.settings import OWN_DEFAULTS, keys_of
from ssray.settings.presets import preset, preset_names
from tests.helpers import patients

QUICK = "precision=0.2 cluster=inline report=false"

BAD_INPUT = {
    "size scenario=paper scenario.prevalence=10": "for 10% write 0.1",
    "size scenario=paper scenario.prevalence=10%": "for 10% write 0.1",
    "size scenario=paper scenario.prevalence=0,1": "write 0.1 for a decimal",
    "size scenario=paper scenario.prevalence=nan": "from 0.0001 to 0.9999",
    "size scenario=paper scenario.c_statistic=0.5": "scenario.c_statistic=0.5 is not allowed",
    "size scenario.prevalence=0.1 scenario.predictors=3": "scenario.c_statistic is missing",
    "size": "are missing",
    "size scenario=paper scenario.prevalance=0.1": "Did you mean scenario.prevalence?",
    "size scenario=paper prevalence=0.1": "Did you mean scenario.prevalence?",
    "size scenario=paper c_stat=0.8": "Did you mean scenario.c_statistic?",
    "size scenario=papers": "Did you mean paper?",
    "size scenario=paper method=rigde": "Did you mean ridge?",
    "size scenario=paper method=lsf method.folds=5": "not a key of method=lsf",
    "size scenario=paper method=[mle,lsf]": "-m method=mle,lsf",
    "size scenario=paper criterion.lower=1.2": "lower < upper",
    "size scenario=paper criterion.probability=80": "for 80% write 0.8",
    "size scenario=paper criterion.target=0.9": "not a key of criterion=prap",
    "size scenario=paper criterion.measure=mape": "needs criterion.lower or criterion.upper",
    "size scenario=paper criterion=sd": "needs criterion.target",
    "size scenario=paper scenario.predictors=1001": "from 1 to 1,000",
    "size scenario=paper scenario.predictors=2.5": "whole number",
    "size scenario=paper scenario.predictors=true": "whole number",
    "size scenario=paper scenario.predictors=1000 scenario.c_statistic=0.55": "past the limit",
    "size scenario=paper max_replicates=20000000": "to 10,000,000",
    "size scenario=paper precision=0": "precision=0",
    "size scenario=paper seed=-1": "seed=-1",
    "size scenario=paper n=500": "`ssray evaluate`",
    "size scenario=paper format=xml": "text, json",
    "size scenario=paper cluster.cpus=0": "cluster.cpus=0",
    "size scenario=paper cluster=attach cluster.address=http://127.0.0.1:1": "ray job submit",
    "size scenario=paper precision": "key=value",
    "size scenario=paper --precision=0.1": "no dashes",
    "size scenario=paper --config nowhere.yaml": "nowhere.yaml cannot be read",
    "size scenario=paper scenario.predictors=4,8": "add -m",
    "size -m scenario=paper scenario.c_statistic=0.7,0.4": "point scenario.c_statistic=0.4",
    "size -m scenario=paper seed=range(101) scenario.predictors=range(1,101)": "limit is 10,000",
    "size -m scenario=paper cluster=local,inline": "cannot be swept",
    "evaluate scenario=paper": "n is missing",
    "evaluate scenario=paper n=30000000": "at most 20,000,000",
    "evaluate scenario=paper n=100 individual.x=[1,2]": "each of the 10",
    "analytic scenario=paper method=lsf": "method=mle",
    "analytic scenario=paper scenario.r2=0.6": "Nagelkerke",
    "fit": "data.path is missing",
    "fit data.path=nowhere.csv data.outcome=y": "does not exist",
    "study figure7": "Did you mean figure",
    "report nowhere": "has no result.json",
    "sise": "Did you mean size?",
}


@pytest.mark.parametrize("line", BAD_INPUT)
def test_bad_input_is_one_message_and_leaves_nothing(line, cli, tmp_path):
    done = cli(line)
    assert (done.status, done.out) == (2, "")
    assert BAD_INPUT[line] in done.err
    assert done.err.count("\n") == 1
    assert not [path for path in tmp_path.rglob("*") if path.name != "outputs"]


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import ssray; ssray.size, ssray.Scenario", "ray numba matplotlib hydra"),
        ("main('size scenario=paper scenario.prevalence=10'.split())", "ray"),
        ("main('analytic scenario=paper'.split())", "ray numba matplotlib pandas"),
    ],
)
def test_what_is_not_needed_is_not_imported(code, absent):
    program = f"import sys; from ssray.cli.main import main; {code}; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert not set(absent.split()) & set(loaded.stdout.splitlines()[-1].split())


def test_json_alone_is_on_standard_output_and_equals_the_api(cli):
    done = cli(f"size scenario=paper {QUICK} format=json output=run")
    assert done.out == Path("run/result.json").read_text()
    record = json.loads(done.out, parse_constant=pytest.fail)
    assert record == ssray.size("paper", precision=0.2, cluster="inline").to_dict()
    assert "trying n =" in done.err


def test_exit_statuses(cli):
    assert cli(f"size scenario=paper {QUICK} criterion.upper=0.95").status == 3
    assert cli(f"size scenario=paper {QUICK} max_replicates=100").status == 3
    assert cli(f"size -m scenario=paper {QUICK} criterion.upper=0.95,1.15").status == 3
    assert cli(f"size scenario=paper {QUICK} criterion=median criterion.target=0.05").status == 0


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_keys_and_an_example(name, cli):
    out = cli(f"{name} --help").out
    assert COMMANDS[name].example in out
    assert len(out.splitlines()) <= 36
    keys = [key for key, one in all_keys().items() if name in one.commands and "cluster" not in key]
    everything = cli(f"{name} --help all").out
    assert all(f"\n  {key} " in everything for key in keys)
    assert ("scenario.prevalence" in out) == (
        name not in ("fit", "assess", "app", "study", "report")
    )


def test_cfg_prints_the_config_even_when_incomplete(cli):
    config = yaml.safe_load(cli("size method=lsf scenario.predictors=3 --cfg job").out)
    assert (config["method"]["bootstraps"], config["scenario"]["prevalence"]) == (200, None)


def test_presets_help_and_classes_agree():
    assert (set(preset_names("method")), set(preset_names("criterion"))) == (
        set(METHODS),
        set(CRITERIA),
    )
    for group in ("method", "criterion", "cluster"):
        assert all(preset(group, name) == {"name": name} for name in preset_names(group))


@pytest.mark.parametrize("command", [name for name in RUNS if name != "fit"])
def test_a_functions_arguments_are_its_commands_keys(command):
    arguments = inspect.signature(getattr(ssray, command)).parameters
    assert set(arguments) - {"cluster", "output", "report", "progress"} == set(keys_of(command))
    for name, argument in arguments.items():
        if name in keys_of(command) and argument.default not in (None, argument.empty):
            assert argument.default == OWN_DEFAULTS.get(command, {}).get(
                name, all_keys()[name].default
            )


def test_the_slopes_bounds_do_not_follow_another_measure(cli):
    cli(
        "evaluate scenario=paper n=500 replicates=5 cluster=inline report=false output=run "
        "criterion.measure=mape criterion.upper=0.04"
    )
    assert ssray.load("run").measures["mape"]["acceptable"] == [None, 0.04]


def test_awkward_paths_and_names(cli):
    path = Path("my data (é) [v2], final.csv")
    names = {
        "age": "âge (years)",
        "marker": "dose [mg], ${x}",
        "sex": "patient's sex",
        "death": "décès à 30 j",
    }
    patients().rename(columns=names).to_csv(path, index=False)
    done = cli(
        "fit",
        f"data.path={path}",
        "data.outcome=décès à 30 j",
        "replicates=0",
        "output=my résults [1]",
        "data.predictors=[âge (years), 'dose [mg], ${x}',patient's sex]",
    )
    assert done.status == 0
    result = ssray.load("my résults [1]")
    assert result["data"]["columns"] == list(names.values())[:3]
    assert cli("fit", "--config", "my résults [1]", "output=again").status == 0
    assert ssray.load("again").to_dict() == result.to_dict()


SETTINGS = (
    "scenario:\n  prevalence: 2e-1  # één op vijf\n  c_statistic:\u00a0'0.85'\n  predictors: 010\n"
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_yaml_as_people_save_it(encoding, cli):
    Path("mine.yaml").write_bytes(SETTINGS.replace("\n", " \r\n").encode(encoding))
    assert (
        json.loads(cli("analytic --config mine.yaml format=json").out)["analytic"]["pavlou"] == 634
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SETTINGS.replace("  ", "\t"), "line 2: not valid YAML"),
        (SETTINGS + "  predictors: 3\n", "line 5: not valid YAML: predictors is set twice"),
        (SETTINGS + "presision: 0.1\n", "Did you mean precision?"),
        ("- 1\n", "key: value"),
    ],
)
def test_bad_yaml_names_the_place(text, message, cli):
    Path("mine.yaml").write_text(text)
    done = cli("analytic --config mine.yaml")
    assert (done.status, message in done.err) == (2, True)


def test_own_presets_and_sweeps_in_yaml(cli):
    Path("mine/scenario").mkdir(parents=True)
    Path("mine/scenario/ward.yaml").write_text("defaults: [paper]\nprevalence: 0.3\n")
    Path("mine/ours.yaml").write_text("scenario: ward\nsweep:\n  scenario.predictors: [5, 10]\n")
    Path("mine/hydras.yaml").write_text(
        "defaults:\n  - config\n  - override scenario: ward\n"
        "hydra:\n  sweeper:\n    params:\n      scenario.predictors: range(5,11,5)\n"
    )
    ways = ["-m scenario=ward scenario.predictors=5,10", "-cn ours", "--config-name hydras"]
    for number, way in enumerate(ways):
        assert cli(f"analytic --config-dir mine {way} output=s{number} report=false").status == 0
    assert cli("analytic --config s0/config.yaml output=s3 report=false").status == 0
    summaries = [pd.read_csv(f"s{number}/summary.csv") for number in range(4)]
    assert all(summary.equals(summaries[0]) for summary in summaries)
    assert list(summaries[0])[:5] == ["scenario.predictors", "status", "n", "n_lower", "n_upper"]
    assert list(summaries[0].riley) == pytest.approx([410, 820], rel=0.02)


def test_a_long_run_shows_its_expected_time_early():
    line = "evaluate scenario=paper n=2500 replicates=1000000 cluster=inline"
    with subprocess.Popen(
        [sys.executable, "-m", "ssray", *line.split()], stderr=subprocess.PIPE, text=True
    ) as run:
        estimate = next(line for line in run.stderr if "left" in line)
        run.terminate()
        assert run.wait(60) == 130
    assert int(estimate.split(", ")[1].split()[0].replace(",", "")) < 50_000


def test_the_answer_is_shown_before_its_report_is_drawn(cli, capsys, monkeypatch):
    seen = []
    monkeypatch.setattr("ssray.api.runner.drawn", lambda _: seen.append(capsys.readouterr().out))
    cli("size scenario=paper precision=0.3 cluster=inline")
    assert seen[0].startswith("n = ")


def test_the_users_own_module_is_found_and_the_path_does_not_grow(cli):
    """Ray cannot start once the path is longer than an environment variable may be."""
    Path("own_learner.py").write_text("from sklearn.naive_bayes import GaussianNB as Model\n")
    done = cli(
        "evaluate scenario=paper n=200 replicates=2 cluster=inline report=false method=sklearn "
        "method.estimator._target_=own_learner.Model"
    )
    assert done.status == 0, done.err
    assert str(Path.cwd()) not in sys.path
