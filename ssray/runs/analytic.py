"""`analytic`: the formulas alone."""

from typing import Any

from ssray.api.result import Result
from ssray.base.errors import InputError
from ssray.formulas.answers import formula_answers
from ssray.formulas.solving import slope_target
from ssray.measures.criterion import Criterion
from ssray.measures.goals import goals_of
from ssray.population.scenario import Scenario
from ssray.runs import unused
from ssray.runs.inputs import read_inputs
from ssray.runs.run import Caution, Run
from ssray.runs.settings import Config, make_criteria, one_or_many, scenario_config
from ssray.runs.steps import Steps
from ssray.runs.strength import Estimated, strength_key
from ssray.settings import checks

_NOT_NORMAL = (
    "The formulas assume normal predictors. Rare binary or skewed ones can need far more "
    "participants, which only a simulation (`ssray size`) shows."
)


class AnalyticRun(Run):
    command = "analytic"

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        stated, cohort = read_inputs(self, config)
        scenario, estimated = stated, None
        if cohort is not None:
            from ssray.runs.from_data import completed_scenario, own_strength

            scenario = completed_scenario(stated, cohort)
            overruled = stated.outcome == "survival" and stated.r2
            if getattr(stated, strength_key(stated.outcome)) is None and not overruled:
                estimated = Estimated.of(scenario, own_strength(cohort), cohort.sample.n)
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
        self.warnings += [*unused.contradictions(scenario), *unused.in_formulas(stated, scenario)]
        self.warnings += _unused_criteria(criteria, self.facts["analytic"])
        if "horizon" in self.config.get("data", {}):
            self.warnings += unused.no_effect(["data.horizon"], " on the formulas")
        if cohort is not None or scenario.binary_predictors or scenario.sampler:
            self.warnings.append(Caution(_NOT_NORMAL))
        if estimated:
            name = "refined" if self.facts["analytic"]["refined"] else "riley"
            sizes = [
                formula_answers(s, criteria, [name])[name] if s else None
                for s in estimated.scenarios()
            ]
            self.facts["estimated"] = estimated.block(sizes)
            self.warnings.append(estimated.caution(sizes))

    @property
    def simulates(self) -> bool:
        return False

    def steps(self) -> Steps[Result]:
        yield from ()
        return self.result({}, [])


def _unused_criteria(criteria: list[Criterion], answers: dict[str, Any]) -> list[str]:
    """Riley's criteria take a target for the slope, and nothing else."""
    if answers["refined"] or answers["pavlou"]:
        return []
    keys = [
        f"criterion.{key}"
        for criterion in criteria
        if criterion.name == "prap" or slope_target(criterion) != answers["riley_slope"]
        for key, value in criterion.config().items()
        if value != getattr(Criterion(criterion.name), key)
    ]
    return unused.no_effect(dict.fromkeys(keys), " on Riley's criteria")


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
