"""What every command's run has in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict

from ssray.base.errors import InputError
from ssray.base.notes import Caution, no_effect
from ssray.base.phrases import listed
from ssray.base.records import digest, plain
from ssray.data.options import WITH_A_TRUTH, Data
from ssray.data.summary import DataSummary
from ssray.outcomes import outcome_named
from ssray.results.records import NoteParts, Record
from ssray.results.stored import Table
from ssray.runs.procedure import Procedure
from ssray.runs.settings import Settings

if TYPE_CHECKING:
    from ssray.data.cohort import Cohort
    from ssray.data.loading import Keeping


class Finished(NamedTuple):
    record: Record | dict[str, Any]
    table: Table | None = None


class RunFields(TypedDict):
    command: str
    config: dict[str, Any]
    fingerprint: str
    outcome: str
    data: DataSummary | None
    warnings: list[str]
    cautions: list[str]
    caution_parts: list[NoteParts]


def keeping(settings: Settings) -> "Keeping":
    """Separating columns stay if the user's own outcomes are fitted, with finite estimates."""
    from ssray.data.loading import Keeping  # with pandas

    analyses = settings.method.values()
    finite = all(analysis.method.always_finite for analysis in analyses)
    return Keeping(
        separating=settings.command in ("fit", "resample") and finite,
        gaps=any(analysis.imputation for analysis in analyses),
        truth=settings.command in WITH_A_TRUTH,
    )


class Run(ABC):
    """Making one checks all of its input. Nothing is simulated until its steps are taken."""

    simulates = fits_data = True

    def __init__(self, settings: Settings) -> None:
        self.settings, self.command = settings, settings.command
        self.outcome = outcome_named(settings.scenario.outcome, settings.has_competing)
        self.cohort: Cohort | None = None  # the points of a sweep share one
        if settings.data is not None and self.fits_data:
            from ssray.data.loading import load_cohort  # with pandas

            for key in settings.data.prediction_columns():
                if self.command not in (
                    takers := Data.declared()[key.removeprefix("data.")].commands or ()
                ):
                    raise InputError(f"{key} is for {listed(f'`{c}`' for c in takers)}.", key=key)
            if settings.data.outcome is None and settings.data.example is None:
                raise InputError(
                    "data.outcome is missing: give the name of the outcome's column.",
                    key="data.outcome",
                )
            self.cohort = load_cohort(settings.data, self.outcome, keeping(settings))
        self.warnings = [*settings.notes, *(self.cohort.warnings if self.cohort else [])]
        self.odds_in_doubt: list[str] = []
        if self.cohort and self.outcome.graded:
            from ssray.runs.checks.proportional_odds import cautions_on_odds

            simulated = self.command not in ("fit", "resample")
            self.odds_in_doubt = cautions_on_odds(self.cohort, simulated)
            self.warnings += self.odds_in_doubt
        if settings.data and self.cohort and not self.cohort.summary.truth:
            self.warnings += no_effect(settings.data.among(["truth"]), f" on `{self.command}`")

    @property
    def rows(self) -> "Cohort":
        """For a command that cannot do without data."""
        if self.cohort is None:
            raise InputError(
                f"data.path is missing. For example: ssray {self.command} data.path=cohort.csv "
                f"data.outcome=death, or try it on public data: ssray {self.command} "
                "data.example=rand",
                key="data.path",
            )
        return self.cohort

    @property
    def has_user_code(self) -> bool:
        learners = (analysis.method.users_code for analysis in self.settings.method.values())
        return bool(self.settings.scenario.among(["sampler", "truth"])) or any(learners)

    def check_methods(self, variables: Sequence[frozenset[str]], has_gaps: bool) -> None:
        from ssray.analysis.methods.registry import check_method  # with Numba

        for analysis in self.settings.method.values():
            if self.settings.has_competing and analysis.method.users_code:
                raise InputError(
                    "A learner of your own would take competing events as censored. Use "
                    "method=forest or method=boosting, which allow for them.",
                    key="method",
                )
            check_method(
                analysis.method, self.outcome.name, self.outcome.family.code, len(variables)
            )
            self.warnings += analysis.checked(self.outcome.name, variables)
            if analysis.imputation and not has_gaps:
                self.warnings += no_effect(["method.imputation"], ": no predictor has gaps")

    @abstractmethod
    def procedure(self) -> Procedure[Finished]: ...

    @cached_property
    def config(self) -> dict[str, Any]:
        return dict(plain(self.settings))

    @cached_property
    def fingerprint(self) -> str:
        """The same for runs that give the same result. Data count by content, not by path."""
        return self._digest(self.config)

    @property
    def former_fingerprint(self) -> str:
        """As 0.1.0 had it, where a dropout of 0 was the default even beside a file."""
        scenario = dict(self.config.get("scenario", {}))
        if scenario.get("dropout") != 0.0:
            return self.fingerprint
        del scenario["dropout"]
        return self._digest(self.config | {"scenario": scenario})

    def _digest(self, config: dict[str, Any]) -> str:
        settings = {key: value for key, value in config.items() if key != "data"}
        return digest([self.command, settings, self.cohort.digest if self.cohort else ""])

    def header(self, warnings: Iterable[str] = ()) -> RunFields:
        notes = list(dict.fromkeys([*self.warnings, *warnings]))
        cautions: list[str] = [note for note in notes if isinstance(note, Caution)]
        return RunFields(
            command=self.command,
            config=self.config,
            fingerprint=self.fingerprint,
            outcome=self.outcome.name,
            data=self.cohort.summary if self.cohort else None,
            warnings=notes,
            cautions=cautions,
            caution_parts=[NoteParts.of(caution) for caution in cautions],
        )
