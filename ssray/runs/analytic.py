"""`analytic`: the formulas alone."""

from typing import Any

from ssray import checks
from ssray.errors import InputError
from ssray.formulas.answers import formula_answers
from ssray.measures.goals import goals_of
from ssray.population.scenario import Scenario
from ssray.results.result import Result
from ssray.runs.inputs import read_inputs
from ssray.runs.run import Run
from ssray.runs.settings import Config, make_criteria, one_or_many, scenario_config
from ssray.runs.steps import Steps


class AnalyticRun(Run):
    command = "analytic"

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        scenario, cohort = read_inputs(self, config)
        if cohort is not None:
            from ssray.runs.from_data import completed_scenario

            scenario = completed_scenario(scenario, cohort)
        criteria = make_criteria(config.get("criterion", "prap"))
        for criterion in criteria:
            if criterion.measure != "slope" or criterion.name in ("sd", "width"):
                raise InputError(
                    f"No formula covers criterion={criterion.name} on "
                    f"{checks.show(criterion.measure)}: they cover prap, median and mean on the "
                    "slope. `ssray size` simulates it."
                )
        self.config["criterion"] = one_or_many([criterion.config() for criterion in criteria])
        self.facts["scenario"] = scenario_config(scenario)
        goals = [goal for c in criteria for goal in goals_of(c, {"slope": 1.0}, scenario.outcome)]
        self.facts["criteria"] = [
            {"criterion": str(goal), "in_words": goal.in_words} for goal in goals
        ]
        self.facts["analytic"] = formula_answers(scenario, criteria)
        self.warnings += _caveats(scenario, self.facts["analytic"])

    @property
    def simulates(self) -> bool:
        return False

    def steps(self) -> Steps[Result]:
        yield from ()
        return self.result({}, [])


def _caveats(scenario: Scenario, answers: dict[str, Any]) -> list[str]:
    if answers["refined"] is None:
        why = "no formula has a root for the criterion"
        if answers["c_adj"] is None:
            why = "the other formulas need a binary outcome and its C-statistic"
        return [
            f"Riley's criteria aim at average performance, and {why}. `ssray size` simulates it."
        ]
    if (scenario.c_statistic or 0.0) > 0.9:
        return ["Above C 0.9 the formulas give too small an n. `ssray size` simulates it."]
    return []
