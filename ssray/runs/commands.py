"""The runs by command. Each is imported on demand, so that `analytic` starts fast."""

import importlib

from ssray.runs.run import Run
from ssray.runs.settings import Config
from ssray.settings import checks

_SIMULATION = ("scenario", "data", "method", "criterion", "threshold", "individual", "seed")
KEYS = {
    "size": (*_SIMULATION, "precision", "max_replicates", "start_n", "max_n", "replicates"),
    "evaluate": (*_SIMULATION, "n", "replicates"),
    "analytic": ("scenario", "data", "criterion"),
    "resample": ("data", "scenario", "method", "criterion", "n", "precision", "replicates", "seed"),
    "fit": ("data", "scenario", "method", "replicates", "seed"),
}


def make_run(command: str, config: Config) -> Run:
    checks.choice("command", command, KEYS)
    for key in config:
        checks.choice(f"For {command}, the key", key, KEYS[command])
    module = importlib.import_module(f"ssray.runs.{command}")
    run: Run = getattr(module, f"{command.title()}Run")(config)
    return run
