"""The scenario of a run, from stated numbers, from the user's file, or from both."""

from dataclasses import replace
from typing import TYPE_CHECKING

from ssray.data.options import make_data
from ssray.population.scenario import Scenario
from ssray.runs.run import Run
from ssray.runs.settings import Config, make_scenario, scenario_config

if TYPE_CHECKING:
    from ssray.data.cohort import Cohort


def read_inputs(run: Run, config: Config) -> tuple[Scenario, "Cohort | None"]:
    """The scenario as stated and the data, if any. Notes both on the run."""
    scenario, data = make_scenario(config.get("scenario")), make_data(config.get("data"))
    if data is None:
        run.config["scenario"] = scenario_config(scenario)
        run.facts["outcome"] = scenario.outcome
        return scenario, None

    from ssray.data.cohort import load_cohort

    if data.time is not None and scenario.outcome == "binary":
        scenario = replace(scenario, outcome="survival")
    cohort = load_cohort(data, scenario.outcome)
    run.config |= {"scenario": scenario_config(scenario), "data": data.config()}
    run.facts |= {"outcome": scenario.outcome, "data": cohort.summary}
    run.warnings += cohort.warnings
    run.data_digest = cohort.digest
    return scenario, cohort
