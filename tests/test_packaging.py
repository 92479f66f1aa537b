"""What gets installed, and what the job files ask for."""

import re
import subprocess
import tomllib

import yaml

from tests.helpers import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_the_demo_installs_the_main_job_alone(program):
    line = [program("make"), "--dry-run", "--always-make", "-C", ROOT, "demo"]
    installs = re.findall(r"pip install.*", subprocess.check_output(line, text=True))
    assert [install.split()[-1] for install in installs] == ["."]


def test_a_job_gets_every_dependency_and_no_glmnet():
    needed = {re.match(r"[\w-]+", entry)[0] for entry in PROJECT["dependencies"]}
    sent = set(yaml.safe_load((ROOT / "jobs/runtime_env.yaml").read_text())["pip"][1:])
    assert sent == needed - {"ray"} | {"scikit-learn"}
    assert (
        "glmnet"
        not in re.search(r"^ARG EXTRAS=.*", (ROOT / "docker/Dockerfile").read_text(), re.M)[0]
    )


def test_the_readers_are_as_new_as_pandas_asks():
    from pandas.compat._optional import VERSIONS

    bounds = dict(re.findall(r"([\w-]+)>=([\d.]+)", " ".join(PROJECT["dependencies"])))
    for name in ("openpyxl", "xlrd", "pyarrow"):
        ours, theirs = (
            [*map(int, f"{v}.0.0".split(".")[:3])] for v in (bounds[name], VERSIONS[name])
        )
        assert ours >= theirs, name


def test_kuberay_makes_the_token_and_may_scale():
    text = (ROOT / "jobs/rayjob.yaml").read_text()
    cluster = list(yaml.safe_load_all(text))[-1]["spec"]["rayClusterSpec"]
    assert (cluster["authOptions"], cluster["enableInTreeAutoscaling"]) == ({"mode": "token"}, True)
    assert "RAY_AUTH" not in text
