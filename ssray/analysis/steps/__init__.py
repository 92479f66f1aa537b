"""Steps that an analysis takes before its method, in this order. Each is a file here."""

from ssray.analysis.steps.balancing import Balancing
from ssray.analysis.steps.imputation import Imputation
from ssray.analysis.steps.protection import Protection
from ssray.analysis.steps.recalibration import Recalibration
from ssray.analysis.steps.screening import Screening
from ssray.analysis.steps.splines import Splines
from ssray.analysis.steps.step import Step

STEPS: list[type[Step]] = [Protection, Imputation, Recalibration, Splines, Screening, Balancing]
