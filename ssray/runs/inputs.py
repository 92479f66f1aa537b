"""The scenario of a run, from stated numbers, from the user's file, or from both."""

from typing import TYPE_CHECKING

from ssray.data.options import make_data
from ssray.population.scenario import Scenario
from ssray.runs.run import Run
from ssray.runs.settings import Config, make_scenario, scenario_config
from ssray.runs.unused import no_effect
from ssray.settings import checks

if TYPE_CHECKING:
    from ssray.data.cohort import Cohort


def read_inputs(run: Run, config: Config) -> tuple[Scenario, "Cohort | None"]:
    """The scenario as stated and the data, if any. Notes both on the run."""
    data = make_data(config.get("data"))
    scenario = make_scenario(config.get("scenario"), timed=bool(data and data.time))
    if data is None:
        if checks.given("data", config.get("data")).get("missing", "drop") != "drop":
            run.warnings += no_effect(["data.missing"], " without data.path")
        run.config["scenario"] = scenario_config(scenario)
        run.facts["outcome"] = scenario.outcome
        return scenario, None

    from ssray.data.cohort import load_cohort

    cohort = load_cohort(data, scenario.outcome)
    run.config |= {"scenario": scenario_config(scenario), "data": data.config()}
    if scenario.outcome == "survival" and scenario.given_dropout == 0.0:
        run.config["scenario"]["dropout"] = 0.0  # with data, that is not the default
    run.facts |= {"outcome": scenario.outcome, "data": cohort.summary}
    run.warnings += cohort.warnings
    run.data_digest = cohort.digest
    return scenario, cohort
