"""What gets installed, and what the job files ask for."""

import re
import shutil
import subprocess
import sys
import tomllib
from urllib.request import ProxyHandler, build_opener

import yaml

from tests.helpers import ROOT, SSRAY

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


def test_the_page_is_served_from_a_wheel(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), "installed", "zip")
    line = [*SSRAY, "app", "open=false", "cluster=inline"]
    # The working folder comes first on the path.
    with subprocess.Popen(line, cwd="installed", stdout=subprocess.PIPE, text=True) as server:
        try:
            url, direct = server.stdout.readline().strip(), build_opener(ProxyHandler({}))
            for name in ("", "page.js", "page.css", "form"):
                assert direct.open(url.replace("/?", f"/{name}?"), timeout=120).read()
        finally:
            server.terminate()
