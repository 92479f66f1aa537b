"""On a first run, a second process compiles the solver while the driver compiles the rest."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Iterator

import numpy as np

from ssray.base import interrupts
from ssray.kernels.cache_folder import kernel_cache
from ssray.kernels.codes import COX, ORDINAL
from ssray.kernels.sample import observed_sample
from ssray.kernels.separation import unpenalised


@contextlib.contextmanager
def solver_compiling(family: int) -> Iterator[None]:
    folder = kernel_cache()
    if folder is None or any(folder.rglob("newton.minimise*.nbc")):
        yield
        return
    quiet = subprocess.DEVNULL
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    line = [sys.executable, "-m", __name__, str(family)]
    with (
        subprocess.Popen(line, stdin=quiet, stdout=quiet, stderr=quiet, env=variables) as helper,
        interrupts.last_act(helper.kill),
    ):
        try:
            yield
        finally:
            helper.kill()


def _compile(family: int) -> None:
    x, y = np.arange(6.0), np.arange(6.0) % 2
    sample = observed_sample(
        family,
        x[:, None],
        y,
        x % 4 if family == COX else None,
        grades=x % 3 if family == ORDINAL else None,
    )
    unpenalised(sample.design, sample.response)


if __name__ == "__main__":
    _compile(int(sys.argv[1]))
