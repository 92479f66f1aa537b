"""What Hydra's users type works as it does there, or says what our way is."""

import json
import random
from datetime import datetime
from pathlib import Path

import pytest
import yaml
from hydra import compose, initialize_config_dir
from hydra.errors import HydraException
from omegaconf import OmegaConf

import ssray

FILES = {
    "scenario/ward": "prevalence: 0.3\nc_statistic: 0.8\npredictors: 6",
    "scenario/ward_b": "defaults: [ward]\npredictors: 7",
    "scenario/late": "defaults: [_self_, ward]\npredictors: 7\ncorrelation: 0.1",
    "scenario/whole": "# @package _global_\nscenario: {prevalence: 0.2, c_statistic: 0.7, "
    "predictors: 3}\nthreshold: 0.4",
    "experiment/small": "# @package _global_\ndefaults:\n  - override /scenario: ward_b\nn: 50",
    "experiment/large": "# @package _global_\nn: 500",
    "base": "defaults:\n  - scenario: ward\n  - _self_\nn: 100\nscenario: {predictors: 9}",
    "child": "defaults: [base, _self_]\nn: 200",
    "parent_wins": "defaults: [_self_, base]\nn: 200\nthreshold: 0.2",
    "preset_wins": "defaults:\n  - _self_\n  - scenario: ward\nscenario: {predictors: 9}",
    "overriding": "defaults:\n  - base\n  - override scenario: ward_b\nscenario: {prevalence: 0.4}",
    "inherits": "defaults:\n  - scenario: late",
    "everything": "defaults:\n  - scenario: whole",
    "dotted": "defaults:\n  - base\n  - _self_\nthreshold: ${scenario.prevalence}",
}


@pytest.fixture(autouse=True)
def _files(_in_an_empty_folder):
    for name, text in FILES.items():
        Path("mine", name).parent.mkdir(parents=True, exist_ok=True)
        Path("mine", f"{name}.yaml").write_text(text + "\n")


def composed(cli, *words):
    done = cli("evaluate", *words, "--cfg", "job")
    assert done.status == 0, done.err
    return yaml.safe_load(done.out)


@pytest.mark.filterwarnings("ignore:.*_self_")
@pytest.mark.parametrize(
    "line",
    [
        *(name for name in FILES if "/" not in name),
        "child +experiment=small",
        "child +experiment=large scenario.predictors=2",
        "inherits scenario=ward_b",
        "inherits scenario={predictors:4}",
        "everything scenario=ward",
    ],
)
def test_the_config_is_the_one_that_hydra_composes(line, cli):
    name, *overrides = line.split()
    with initialize_config_dir(str(Path("mine").resolve()), version_base="1.3"):
        theirs = OmegaConf.to_container(compose(name, overrides), resolve=True)
    for way in (["-cd", "mine", "-cn", name], ["--config", f"mine/{name}.yaml"]):
        ours = composed(cli, *way, *overrides)
        ours["scenario"].pop("outcome", None)
        expected = {"n": None, "threshold": None} | theirs
        assert {key: ours[key] for key in expected} == expected


def test_a_mapping_adds_to_a_preset_and_a_glob_finds_own_presets(cli):
    scenario = composed(cli, "scenario=paper", "scenario={predictors:4}")["scenario"]
    assert scenario == {"outcome": "binary", "prevalence": 0.1, "c_statistic": 0.7, "predictors": 4}
    assert composed(cli, "-m", "-cd", "mine", "scenario=glob(wa*)")["sweep"] == {
        "scenario": ["ward", "ward_b"]
    }


@pytest.mark.parametrize(
    "axis",
    ["scenario=ward_b,whole", "scenario=ward,ward_b", "+experiment=small,large scenario=ward"],
)
def test_a_sweep_over_own_presets_runs_again_from_its_folder(axis, cli):
    common = "cluster=inline report=false"
    assert (
        cli(f"evaluate -m -cd mine -cn child {axis} replicates=2 output=one {common}").status == 0
    )
    assert cli(f"evaluate --config one output=two {common}").status == 0
    one, two = ([ssray.load(name).part(k).to_dict() for k in (0, 1)] for name in ("one", "two"))
    assert one == two
    assert one[0]["config"] != one[1]["config"]


def test_an_own_preset_can_replace_one_of_ours_and_build_on_it(cli):
    Path("mine/scenario/paper.yaml").write_text("defaults: [paper]\npredictors: 4\n")
    scenario = composed(cli, "-cd", "mine", "scenario=paper")["scenario"]
    assert scenario == {"outcome": "binary", "prevalence": 0.1, "c_statistic": 0.7, "predictors": 4}


def test_a_files_keys_that_a_new_choice_sets_aside_get_a_note(cli):
    done = cli("analytic --config mine/base.yaml scenario=paper report=false format=json")
    assert json.loads(done.out)["scenario"]["predictors"] == 10
    assert "The file's scenario.predictors has no effect" in done.err


def test_hydras_ways_of_naming_the_folder(cli, monkeypatch):
    monkeypatch.setenv("GRANT", "grant")
    year = datetime.now().year
    Path("folders.yaml").write_text("hydra:\n  run: {dir: one}\n  sweep: {dir: many}\n")
    for words, folder in {
        "output=${oc.env:GRANT}/${scenario.predictors}_${now:%Y}": f"grant/10_{year}",
        "output=a\\${b}": "a${b}",
        "hydra.run.dir=typed": "typed",
        "-m hydra.sweep.dir=swept": "swept",
        "--config folders.yaml": "one",
        "--config folders.yaml -m": "many",
    }.items():
        assert cli(f"analytic scenario=paper report=false {words}").status == 0
        assert Path(folder, "result.json").exists()


@pytest.mark.parametrize(
    ("words", "text", "message"),
    [
        ("hydra/launcher=joblib", "seed: 1", "cluster.cpus"),
        ("", "defaults:\n  - override hydra/launcher: submitit_slurm", "cluster.cpus"),
        ("", "defaults:\n  - override hydra/sweeper: optuna", "-m runs every combination"),
        ("", "defaults: [nowhere]", "nowhere names no YAML file"),
        ("", "defaults:\n  - method: lfs", "Did you mean lsf?"),
        ("", "defaults: [loop]", "include each other"),
        ("output=${hydra:job.name}", "seed: 1", "only ${now:...}"),
        ("-m seed=1,2 output=s${seed}", "seed: 1", "depends on a swept key"),
    ],
)
def test_what_is_not_supported_is_one_message(words, text, message, cli):
    Path("file.yaml").write_text(text)
    Path("loop.yaml").write_text("defaults: [loop]")
    done = cli(f"evaluate --config file.yaml n=50 scenario=paper {words}")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert message in done.err


def test_hydras_other_settings_get_a_note(cli):
    Path("file.yaml").write_text(
        "defaults:\n  - override hydra/job_logging: disabled\nhydra: {job: {chdir: true}}"
    )
    done = cli("analytic --config file.yaml scenario=paper report=false hydra.verbose=true")
    assert done.status == 0
    assert all(
        f"{key} has no effect" in done.err
        for key in ("hydra/job_logging", "hydra.job.chdir", "hydra.verbose")
    )


def random_file(rng, name, lines):
    """It sets some of the top keys, or of a scenario's, to numbers of its own."""
    is_global = not name.startswith("scenario/") or (name != "scenario/a" and rng.random() < 0.3)
    own = {key: rng.randint(2, 999) for key in rng.sample(["n", "seed", "replicates"], 2)}
    scenario = {rng.choice(["predictors", "noise_predictors"]): rng.randint(2, 999)}
    plain = [line for line in lines if "override" not in str(line) and rng.random() < 0.7]
    plain += ["_self_"] if rng.random() < 0.7 else []
    rng.shuffle(plain)
    overrides = [line for line in lines if "override" in str(line) and rng.random() < 0.4]
    if name.startswith("scenario/") and is_global:
        plain = []
    content = own | {"scenario": scenario} if is_global else scenario
    text = yaml.safe_dump({"defaults": plain + overrides, **content})
    header = "# @package _global_\n" if is_global and "/" in name else ""
    Path("tree", name).parent.mkdir(parents=True, exist_ok=True)
    Path("tree", f"{name}.yaml").write_text(header + text)


@pytest.mark.filterwarnings("ignore:.*_self_")
def test_random_trees_of_files_compose_as_in_hydra(cli):
    rng, compared = random.Random(0), 0
    for _ in range(40):
        for name, lines in {
            "scenario/a": [],
            "scenario/b": ["a"],
            "scenario/c": ["b", "/scenario/a@_here_"],
            "ward/a": [{"override /scenario": "a"}],
            "ward/b": ["a", {"override /scenario": "b"}],
            "ward/c": [],
            "site/x": [{"override /ward": "b"}],
            "common": [{"ward": rng.choice(["a", "c", ["c", "a"], "${scenario}"])}],
            "top": ["common", {"optional site": "none"}, {"override scenario": "c"}],
        }.items():
            random_file(rng, name, lines)
        top = yaml.safe_load(Path("tree/top.yaml").read_text())
        top["defaults"].insert(0, {"scenario": rng.choice("abc")})
        Path("tree/top.yaml").write_text(yaml.safe_dump(top))
        typed = rng.sample(["ward=b", "site=x", "n=5"], rng.randint(0, 2))
        try:
            with initialize_config_dir(str(Path("tree").resolve()), version_base="1.3"):
                theirs = OmegaConf.to_container(compose("top", typed))
        except HydraException:
            continue
        ours, compared = composed(cli, "-cd", "tree", "-cn", "top", *typed), compared + 1
        scenario = theirs.pop("scenario")
        assert {key: ours["scenario"][key] for key in scenario} == scenario
        assert {key: ours[key] for key in theirs} == theirs
    assert compared >= 15
