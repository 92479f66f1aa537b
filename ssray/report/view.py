"""How a result is told. Each command has a view in `report/commands/`."""

import importlib
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from ssray.base.phrases import counted, listed, percent, with_article
from ssray.measures.criterion import Criterion
from ssray.observation import OBSERVATIONS
from ssray.outcomes import outcome_named
from ssray.outcomes.parts.assumptions import FollowUp
from ssray.outcomes.parts.risk_assumptions import differ
from ssray.population.competing import Competing
from ssray.population.scenario import Scenario
from ssray.report import references, updates, words
from ssray.report.earlier_cautions import fact_in
from ssray.results.records import MethodResult, Record, RunRecord, Update
from ssray.results.stored import Stored
from ssray.settings.pieces import take_pieces

if TYPE_CHECKING:
    from ssray.analysis.analysis import Analysis
    from ssray.report.style import Chart

SOURCE = "Pavlou, Omar and Ambler (arXiv:2509.14028)"
Facts = list[tuple[str, str]]
_PAPERS_METHODS = ("mle", "lsf", "ridge", "modified_ridge")
_DEFAULT_NAGELKERKE = 0.15
_HALF_A_PAGE = 40  # characters of figures in a row
_PRAP = "PrAP is the probability of acceptable performance."


class Grid(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""
    text_columns: int = 1  # these are set to the left, and the numbers after them to the right

    @property
    def is_wide(self) -> bool:
        """Too wide for half of a page."""
        figures = (row[self.text_columns :] for row in self.rows)
        return len(self.header) > 4 or any(len("".join(row)) > _HALF_A_PAGE for row in figures)

    def tidied(self) -> "Grid":
        """With no empty column, and with its abbreviation spelt out."""
        used = [k for k in range(len(self.header)) if any(row[k].strip("–") for row in self.rows)]
        names = [*self.header, *(row[0] for row in self.rows)]
        spelt_out = _PRAP if any("PrAP" in name for name in names) else ""
        return Grid(
            self.title,
            [self.header[k] for k in used],
            [[row[k] for k in used] for row in self.rows],
            f"{spelt_out} {self.note}".strip(),
            sum(k < self.text_columns for k in used),
        )


class View(ABC):
    summary_figure: str | None = None  # a kind of chart; by default the main one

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
        """How the answer moves with the assumptions, where that is known."""
        return []

    def summary_grids(self) -> list[Grid]:
        """For the report's first page."""
        return self.leading() or self.grids(whole=True)[:1]

    def summary_facts(self, result: Stored) -> Facts:
        return self.facts()

    def references(self, result: Stored) -> list[str]:
        return [references.PAPER]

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
    shows_horizon, cites_paper, cites_riley = True, True, False

    def __init__(self, record: RunRecord) -> None:
        super().__init__(record)
        self.scenario: Scenario | None = getattr(record, "scenario", None)
        self.outcome = outcome_named(record.outcome, self.competing is not None)
        self.seed = record.config.get("seed")

    @property
    def competing(self) -> Competing | None:
        source = getattr(self.record, "follow_up", None) or self.record.data
        return source.competing if source else None

    @cached_property
    def criteria(self) -> list[Criterion]:
        return Criterion.read(self.record.config["criterion"])

    @cached_property
    def methods(self) -> "list[Analysis]":
        from ssray.analysis.analysis import make_analyses  # with Numba

        return list(make_analyses(self.record.config["method"]).values())

    @cached_property
    def features(self) -> list[str]:
        """How the study observes people, where that is stated."""
        stated = dict(self.record.config.get("scenario", {}))
        return [piece.phrase() for piece in take_pieces(OBSERVATIONS, stated)]

    def beside(self) -> list[str]:
        message = getattr(self.record, "message", None)
        return [
            *filter(None, [message]),
            *self.update_facts(),
            *self.competing_facts(),
            *self.record.cautions,
        ]

    def references(self, result: Stored) -> list[str]:
        cited = [references.PAPER] if self.cites_paper else []
        if self.cites_riley:
            cited.append(references.rileys_criteria(self.outcome))
        fitted = self.methods if "method" in self.record.config else []
        if any(one.method.name.startswith("modified_") for one in fitted):
            cited.append(references.MODIFIED_TUNING)
        return cited

    def is_in_the_paper(self) -> bool:
        """Whether the paper works through this kind of study."""
        return (
            self.outcome.name == "binary"
            and not (self.features or self.update)
            and not (self.record.data and self.record.data.subgroups)
            and not (self.scenario and words.unsure_phrase(self.scenario))
            and all(one.method.name in _PAPERS_METHODS and not one.steps for one in self.methods)
        )

    def credit(self) -> str:
        return f"{'following' if self.is_in_the_paper() else 'extending'} the approach of {SOURCE}"

    def assumed_keys(self) -> list[str]:
        """The scenario's numbers that the answer comes from."""
        stated = self.record.config.get("scenario", {})
        instead = [
            k
            for k in ("r2", "nagelkerke")
            if k in stated and self.outcome.assumptions.strength not in stated
        ]
        # Dropout is told with the follow-up.
        return [*(k for k in self.outcome.assumptions.assumes if k != "dropout"), *instead]

    def scenario_parts(self) -> list[str]:
        assert self.scenario is not None
        typed = self.record.config.get("scenario", {})
        stated = words.numbers(self.scenario, self.assumed_keys(), self.outcome, typed)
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
        from_c = self.outcome.formulas.finds_r2_from_c(self.scenario)
        if self.outcome.graded and r2 and len(self.scenario.categories or ()) > 2:
            inputs.append(f"the ordinal model's Cox-Snell R² {r2:.3g} (our extension of them)")
        elif from_c and implied and differ(r2, implied.r2_cox_snell or math.inf):
            inputs.append(f"Cox-Snell R² {r2:.3g} (their own approximation from C)")
        return listed(inputs)

    @property
    def update(self) -> Update | None:
        return getattr(self.record, "existing", None)

    def method_phrase(self, analysis: "Analysis") -> str:
        phrase = analysis.phrase(self.outcome.words.model, self.outcome.words.usual_fit)
        return updates.method_phrase(self.update, phrase, self.outcome) if self.update else phrase

    def method_phrases(self) -> list[str]:
        return list(map(self.method_phrase, self.methods))

    def update_facts(self) -> list[str]:
        n = getattr(self.record, "n", None)
        return updates.facts(self.update, self.outcome, n) if self.update else []

    @property
    def split(self) -> str:
        """What a risk is of, where a model gives several."""
        data = self.record.data
        shares = (
            self.scenario.categories
            if self.scenario
            else data and [*(data.categories or {}).values()]
        )
        return words.split_phrase(shares, data) if self.outcome.graded and shares else ""

    def competing_facts(self) -> list[str]:
        return [words.overstated(self.competing)] if self.competing else []

    def facts(self) -> Facts:
        lines = []
        if data := self.record.data:
            lines.append(("Data", words.data_phrase(data, self.shows_horizon)))
            model = f"{data.formula or ', '.join(data.columns)} "
            model += f"({counted(len(data.parameters), 'parameter')})"
            lines.append(("Formula" if data.formula else "Columns", model))
            lines += [("Source", data.source)] if data.source else []
        lines += [("Scenario", ", ".join(self.scenario_parts()))] if self.scenario else []
        if self.update:
            lines.append(
                ("Existing", f"a model with {updates.as_it_stands(self.update, self.outcome)}")
            )
        lines += [("Risks", f"of being {self.split}")] if self.split else []
        lines += [("Study", feature) for feature in self.features]
        implied = words.implied_phrase(self.record.implied)
        if implied:
            lines.append(("That is", implied))
        return lines

    def paragraph(self) -> str | None:
        if self.record.status not in ("converged", "done"):
            return None
        software = f"The calculations used ssray {self.record.versions['ssray']}."
        kept = {parts.text: parts.fact for parts in self.record.caution_parts}
        graded = (
            f"C is over pairs in different categories, and any risk is that of being {self.split}."
        )
        software = f"{graded} {software}" if self.split else software
        facts = (kept.get(caution) or fact_in(caution) for caution in self.record.cautions)
        return words.mended_articles(
            " ".join(filter(None, [self.account(), *self.competing_facts(), *facts, software]))
        )

    def follow_up_facts(self, times: FollowUp | None, from_file: bool = False) -> Facts:
        if times is None or self.scenario is None:
            return []
        others = words.competing_phrase(times.competing, self.record.data)
        return [
            ("Event times", words.hazard_phrase(times, from_file)),
            ("Censoring", words.censoring_phrase(times, self.scenario.dropout)),
            *([("Competing", others)] if others else []),
        ]

    def followed(self, times: FollowUp | None, from_file: bool = False) -> str:
        if not (facts := self.follow_up_facts(times, from_file)):
            return ""
        others = " ".join(words.sentence(phrase) for _, phrase in facts[1:])
        return (
            f" Event times followed {facts[0][1]}. {others} The event proportion "
            "counts the events that are observed."
        )

    @abstractmethod
    def account(self) -> str:
        """The body of the paragraph."""

    def assumed(self) -> str:
        outcome, *stated = self.scenario_parts()
        text = f"We assumed {with_article(outcome)} with {listed(stated)}."
        if self.record.config.get("scenario", {}).get("nagelkerke") == _DEFAULT_NAGELKERKE:
            text += " That R² is the one that Riley et al. suggest when no better is known."
        if self.record.data:
            text += f" {self._from_the_data()}"
        had = (
            f"{'It also' if k else 'The study'} had {one}." for k, one in enumerate(self.features)
        )
        return " ".join([text, *had])

    def _from_the_data(self) -> str:
        data, stated = self.record.data, self.record.config.get("scenario", {})
        assert data is not None
        shares = ("prevalence", "categories")
        keys = [k for k in self.outcome.assumptions.needs if k in shares and k not in stated]
        if self.record.estimated or not {"c_statistic", "r2", "nagelkerke"} & set(stated):
            keys.append(self.outcome.assumptions.strength)
        taken = listed(words.key_name(key, self.outcome) for key in keys)
        source = f"The {taken} came from existing data" if taken else "We drew on existing data"
        return f"{source} on the outcome {words.outcome_phrase(data)}: {self._rows_used()}."

    def models(self) -> str:
        phrases, before = self.method_phrases(), ""
        if self.update:
            stands = updates.as_it_stands(self.update, self.outcome)
            before = (
                f"An existing model {'had' if self.record.data else 'was taken to have'} {stands}. "
            )
        if len(phrases) == 1:
            return f"{before}The {'updated ' if before else ''}model was {phrases[0]}."
        *most, last = (f"({k}) {phrase}" for k, phrase in enumerate(phrases, start=1))
        return f"{before}The models were {'; '.join(most)}; and {last}."

    def for_each_model(self, texts: list[str]) -> str:
        """By the numbers that `models` gives them."""
        numbered = (f"{text} for model {k}" for k, text in enumerate(texts, start=1))
        return listed(numbered) if texts[1:] else texts[0]

    def slopes(self, methods: Mapping[str, MethodResult], with_median: bool = True) -> str:
        """It follows "the calibration slope"."""
        each = [one.measures["slope"] for one in methods.values()]
        medians = ["no value" if one.median is None else f"{one.median:.2f}" for one in each]
        parts = [f"had a median of {self.for_each_model(medians)}"] if with_median else []
        if each[0].acceptable:
            shares = self.for_each_model([percent(one.prap or 0.0) for one in each])
            place = words.range_phrase(*each[0].acceptable)
            parts.append(f"was {place} with a probability of {shares}")
        return ", and ".join(parts)

    def separation_rule(self, separated: int, which: str = "Such a") -> str:
        kept = any(one.method.as_in_r for one in self.methods)
        return f" {which} fit was kept, as R would return it." if kept and separated else ""

    def _rows_used(self) -> str:
        data = self.record.data
        assert data is not None
        text = words.with_events(data.rows, "row", data.events)
        if data.patients:
            text += f" from {data.patients:,} patients"
        if data.rows_left_out:
            text += f", after leaving out {data.rows_left_out:,} with missing values"
        if data.rows_with_gaps:
            text += f", of which {data.rows_with_gaps:,} lacked some predictor"
        if data.centres:
            text += f", in {data.centres:,} centres"
        return text

    def rows(self) -> str:
        data = self.record.data
        assert data is not None
        return (
            f"The outcome was {words.outcome_phrase(data)}. The data had "
            f"{counted(len(data.parameters), 'predictor parameter')} ({words.terms(data)}) and "
            f"{self._rows_used()}."
        ) + (f" Risks were predicted at time {data.horizon:g}." if data.time else "")
