import os
import shutil
import subprocess
import sys

import numba
import pytest

from ssray.kernels.streams import substream
from tests.helpers import ROOT

_PROGRAM = """
from ssray.kernels.streams import substream
print(substream(1, 2), sum(substream.stats.cache_hits.values()))
"""


def test_compiled_code_is_reused_by_any_copy_and_never_kept_beside_the_source(tmp_path):
    def run(copy):
        places = {"PYTHONPATH": str(copy), "SSRAY_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run(
            [sys.executable, "-B", "-c", _PROGRAM],
            env=os.environ | places,
            capture_output=True,
            text=True,
            check=True,
        )
        return done.stdout.split()

    for name in ("one", "two"):
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "ssray", tmp_path / name / "ssray", ignore=ignore)
    value, hits = run(tmp_path / "one")
    assert hits == "0"
    assert run(tmp_path / "two") == [value, "1"]
    assert not list((tmp_path / "one").rglob("*.nb?"))

    for entry in (tmp_path / "cache").rglob("*.nbc"):
        entry.write_bytes(b"torn")
    assert run(tmp_path / "two") == [value, "0"]

    with (tmp_path / "two/ssray/kernels/elementary.py").open("a") as source:
        source.write("# a change in any kernel's file\n")
    assert run(tmp_path / "two") == [value, "0"]


_AFTER_OTHERS = """
import sys, ssray
for method in [*sys.argv[1:], "mle"]:
    scenario = {"prevalence": 0.3, "c_statistic": 0.8, "predictors": 30}
    rows = ssray.evaluate(scenario, n=900, replicates=5, method=method, cluster="inline").replicates
print(rows.slope.tolist())
"""


@pytest.mark.long
def test_last_digits_do_not_depend_on_what_a_process_ran_before():
    lines = ([sys.executable, "-c", _AFTER_OTHERS, *first] for first in ([], ["ridge"], ["lsf"]))
    assert len({subprocess.check_output(line) for line in lines}) == 1


_ON_AN_UNKNOWN_NUMBA = """
import numba, sys
{change}
import ssray.kernels.streams as streams
print(streams.substream(1, 2), sum(streams.substream.stats.cache_hits.values()))
"""


@pytest.mark.parametrize(
    "change", ["numba.__version__ = '0.99.0'", "del numba.core.caching.CompileResultCacheImpl"]
)
@pytest.mark.long
def test_an_unknown_numba_falls_back_to_its_public_cache(change, tmp_path):
    line = [sys.executable, "-c", _ON_AN_UNKNOWN_NUMBA.format(change=change)]
    variables = os.environ | {"SSRAY_CACHE_DIR": str(tmp_path)}
    first, second = (subprocess.check_output(line, env=variables, text=True) for _ in range(2))
    assert (first, second) == (f"{substream(1, 2)} 0\n", f"{substream(1, 2)} 1\n")
    assert list(tmp_path.glob("kernels-*/public/**/*.nbc"))


_EVERY_KERNEL = """
import numba, sys
numba.__version__ = sys.argv[1]
import ssray
for outcome in ("binary", "survival"):
    scenario = {"outcome": outcome, "prevalence": 0.3, "c_statistic": 0.8, "predictors": 30}
    methods = ["mle", "lsf", "ridge", "lasso", "firth"]
    result = ssray.evaluate(scenario, n=600, replicates=2, method=methods, cluster="inline")
    print(*result.replicates.slope)
"""


@pytest.mark.long
def test_the_public_cache_gives_the_same_fits():
    ours, public = (
        subprocess.check_output([sys.executable, "-c", _EVERY_KERNEL, version]).split()
        for version in (numba.__version__, "0.99.0")
    )
    assert [*map(float, public)] == pytest.approx([*map(float, ours)], rel=1e-4)
