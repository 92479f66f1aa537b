"""The runs by command. Each is imported on demand, so that `analytic` starts fast."""

import importlib

from ssray.runs.run import Run
from ssray.runs.settings import Config, Settings


def make_run(command: str, config: Config) -> Run:
    settings = Settings.read(command, config)
    module = importlib.import_module(f"ssray.runs.commands.{command}")
    run: Run = getattr(module, f"{command.title()}Run")(settings)
    return run
