"""How a result is told. Each command has a view in `report/commands/`."""

import importlib
import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from ssray.base.phrases import counted, listed
from ssray.measures.criterion import Criterion
from ssray.observation import OBSERVATIONS
from ssray.outcomes import outcome_named
from ssray.outcomes.parts.risk_assumptions import differ
from ssray.population.scenario import Scenario
from ssray.population.truths import SHAPES
from ssray.report import words
from ssray.results.records import Record, RunRecord
from ssray.results.stored import Stored
from ssray.settings.pieces import take_pieces

if TYPE_CHECKING:
    from ssray.analysis.analysis import Analysis
    from ssray.report.style import Chart

SOURCE = "Pavlou, Omar and Ambler (arXiv:2509.14028)"
Facts = list[tuple[str, str]]


class Grid(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""
    text_columns: int = 1  # these are set to the left, and the numbers after them to the right


class View(ABC):
    cites_riley, cites_paper = False, True

    def __init__(self, record: Any) -> None:
        self.record = record

    @abstractmethod
    def headline(self) -> str: ...

    def beside(self) -> list[str]:
        """What has to be read with the headline."""
        return []

    def notes(self) -> list[str]:
        return [note for note in self.record.warnings if note not in self.beside()]

    @abstractmethod
    def facts(self) -> Facts:
        """What was assumed and done, as labelled lines."""

    @abstractmethod
    def grids(self, whole: bool) -> list[Grid]:
        """`whole` is for the page; the terminal gets what a glance can take in."""

    @abstractmethod
    def charts(self, result: Stored) -> "dict[str, list[Chart]]":
        """By kind, the main one first."""

    def leading(self) -> list[Grid]:
        """On the page, straight after the answer."""
        return []

    def folded(self) -> tuple[list[Grid], set[str]]:
        """The tables, and the charts by name, that the page opens only on request."""
        return [], set()

    def paragraph(self) -> str | None:
        """For a protocol. None where there is no answer to put in one."""
        return None


def view_of(record: Record) -> View:
    module = importlib.import_module(f"ssray.report.commands.{record.command}")
    view: View = getattr(module, f"{record.command.title()}View")(record)
    return view


class RunView(View):
    record: RunRecord
    shows_horizon = True

    def __init__(self, record: RunRecord) -> None:
        super().__init__(record)
        self.outcome = outcome_named(record.outcome)
        self.seed = record.config.get("seed")
        self.scenario: Scenario | None = getattr(record, "scenario", None)

    @cached_property
    def criteria(self) -> list[Criterion]:
        return Criterion.read(self.record.config["criterion"])

    @cached_property
    def methods(self) -> "list[Analysis]":
        from ssray.analysis.analysis import make_analyses  # with Numba

        return list(make_analyses(self.record.config["method"]).values())

    @cached_property
    def features(self) -> str:
        """The truth's shape, and how the study observes people, where they are stated."""
        stated = dict(self.record.config.get("scenario", {}))
        return listed(piece.phrase() for piece in take_pieces([*SHAPES, *OBSERVATIONS], stated))

    def beside(self) -> list[str]:
        return [*filter(None, [getattr(self.record, "message", None)]), *self.record.cautions]

    def assumed_keys(self) -> list[str]:
        """The scenario's numbers that the answer comes from."""
        stated = self.record.config.get("scenario", {})
        instead = [
            k
            for k in ("r2", "nagelkerke")
            if k in stated and self.outcome.assumptions.strength not in stated
        ]
        return [*self.outcome.assumptions.assumes, *instead]

    def scenario_parts(self) -> list[str]:
        assert self.scenario is not None
        stated = words.numbers(self.scenario, self.assumed_keys(), self.outcome)
        return [
            f"{self.outcome.words.kind} outcome",
            *stated,
            counted(self.scenario.parameters, "predictor parameter"),
        ]

    def riley_inputs(self) -> str:
        """What Riley's criteria take in place of the numbers behind the answer, if anything."""
        assert self.scenario is not None
        keys = (
            k
            for k in self.outcome.formulas.riley_keys(self.scenario)
            if k not in self.assumed_keys()
        )
        inputs, implied = words.numbers(self.scenario, keys, self.outcome), self.record.implied
        r2 = getattr(getattr(self.record, "analytic", None), "r2_cox_snell", None)
        from_c = "c_statistic" in self.outcome.formulas.riley_keys(self.scenario)
        if from_c and implied and differ(r2, implied.r2_cox_snell or math.inf):
            inputs.append(f"Cox-Snell R² {r2:.3g} (their own approximation from C)")
        return listed(inputs)

    def method_phrases(self) -> list[str]:
        return [
            method.phrase(self.outcome.words.model, self.outcome.words.usual_fit)
            for method in self.methods
        ]

    def facts(self) -> Facts:
        lines = []
        if data := self.record.data:
            lines.append(("Data", words.data_phrase(data, self.shows_horizon)))
            model = f"{data.formula or ', '.join(data.columns)} "
            model += f"({counted(len(data.parameters), 'parameter')})"
            lines.append(("Formula" if data.formula else "Columns", model))
            lines += [("Source", data.source)] if data.source else []
        lines += [("Scenario", ", ".join(self.scenario_parts()))] if self.scenario else []
        lines += [("Study", self.features)] if self.features else []
        implied = words.implied_phrase(self.record.implied)
        if implied:
            lines.append(("That is", implied))
        return lines

    def paragraph(self) -> str | None:
        if self.record.status not in ("converged", "done"):
            return None
        software = f"The calculations used ssray {self.record.versions['ssray']}."
        return " ".join([self.account(), *self.record.cautions, software])

    @abstractmethod
    def account(self) -> str:
        """The body of the paragraph."""

    def assumed(self) -> str:
        outcome, *stated = self.scenario_parts()
        text = f"We assumed a {outcome} with {listed(stated)}."
        return f"{text} The study had {self.features}." if self.features else text

    def models(self) -> str:
        phrases = self.method_phrases()
        named = (f"{phrase} ({m.name})" for phrase, m in zip(phrases, self.methods, strict=True))
        return (
            f"The models were {listed(named, '; ')}."
            if phrases[1:]
            else f"The model was {phrases[0]}."
        )

    def separation_rule(self, separated: int, which: str = "Such a") -> str:
        kept = any(one.method.as_in_r for one in self.methods)
        return f" {which} fit was scored as R would return it." if kept and separated else ""

    def rows(self) -> str:
        data = self.record.data
        assert data is not None
        left_out = f", after leaving out {data.rows_left_out:,} with missing values"
        return (
            f"The data had {counted(len(data.parameters), 'predictor parameter')} "
            f"({words.terms(data)}) and {words.with_events(data.rows, 'row', data.events)}"
            f"{f' from {data.patients:,} patients' if data.patients else ''}"
            f"{left_out if data.rows_left_out else ''}."
        ) + (f" Risks were predicted at time {data.horizon:g}." if data.time else "")
