"""What the page asks, in which words and in which order. A new key or question is one entry.

Ranges, defaults and checks stay with the declared keys, as do the commands and outcomes that a key
belongs to.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ssray.settings.keys import CATEGORIES, RISKS, SIMULATED, SIMULATIONS, VALIDATED

# By "question", "file", or the name of an earlier choice: the values for which something is shown.
When = Mapping[str, tuple[str, ...]]


class Question(NamedTuple):
    words: str
    file_gives: str = "A file of patients like yours gives the numbers that you leave empty."
    needs_file: bool = False


class Section(NamedTuple):
    title: str
    folded: bool = True


@dataclass(frozen=True)
class Ask:
    key: str  # or the name of a choice that only the page has
    section: str
    label: str
    help: str = ""
    short: str = ""  # in tables and messages, where the label is a whole question
    when: When = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)  # words, by value
    option_when: Mapping[str, When] = field(default_factory=dict)
    buttons: bool = False  # every option is in sight
    share: bool = False  # it is shown as a percentage
    initial: str = ""
    meaning: str = ""  # a key with several meanings has an entry for each, which keeps its own text

    @property
    def name(self) -> str:
        return f"{self.key}@{self.meaning}" if self.meaning else self.key


QUESTIONS = {
    "size": Question("How many patients do I need?"),
    "predictors": Question("How many predictors can I afford?"),
    "evaluate": Question("How good a model will my patients give?"),
    "validation": Question(
        "How many patients to validate a model?",
        "A file with the model’s prediction for each patient, and their outcomes if you have "
        "them, gives the numbers that you leave empty.",
    ),
    "assess": Question(
        "How well does a model do in my patients?",
        "The file needs each patient’s outcome, and the model’s prediction for them.",
        needs_file=True,
    ),
}

SECTIONS = {
    "outcome": Section("Your patients", folded=False),
    "file": Section("Your own data", folded=False),
    "columns": Section("", folded=False),  # each entry is a role in the table of columns
    "existing": Section("The existing model, in your patients", folded=False),
    "model": Section("The model", folded=False),
    "rival": Section("The second model", folded=False),
    "widths": Section("How precise the intervals must be", folded=False),
    "gaps": Section("If some values will be missing"),
    "design": Section("A test set, or several centres"),
    "steps": Section("Steps around the fit"),
    "aim": Section("What counts as good enough"),
    "method": Section("Details of the method"),
    "predictors": Section("More about the predictors"),
    "truth": Section("If the real effects are not straight lines"),
    "doubt": Section("If you are unsure of your guesses"),
    "decisions": Section("Decisions and individual patients"),
    "riley": Section("For Riley’s criteria (pmsampsize)"),
    "expected": Section("If you expect the model to be miscalibrated"),
    "terms": Section("More about the file’s columns"),
    "reading": Section("If the file is misread"),
    "search": Section("Tuning the simulation"),
}

_DEVELOPING, _VALIDATING = {"question": SIMULATIONS}, {"question": ("validation",)}
_JUDGING, _ASSESSING = {"question": ("validation", "assess")}, {"question": ("assess",)}
_FIXED_COUNT = {"question": ("size", "evaluate")}
_NEW, _UPDATED = {"task": ("new",)}, {"task": ("recalibrate", "extend")}
_WITH_PREDICTORS, _TWO = {"task": ("new", "extend")}, {"models": ("two",)}
_OWN_PREDICTORS = _FIXED_COUNT | _WITH_PREDICTORS
_FILE, _NO_FILE = {"file": ("yes",)}, {"file": ("no",)}
_SIMULATED, _VALIDATED = {"scenario.outcome": SIMULATED}, {"scenario.outcome": VALIDATED}
_WITH_C = {"scenario.outcome": RISKS + CATEGORIES}
_RISK, _CONTINUOUS = {"scenario.outcome": RISKS}, {"scenario.outcome": ("continuous",)}
_BINARY, _SURVIVAL = {"scenario.outcome": ("binary",)}, {"scenario.outcome": ("survival",)}
_KNOWS_C, _KNOWS_R2, _KNOWS_NOTHING = {"know": ("c",)}, {"know": ("r2",)}, {"know": ("nothing",)}
_CHANCE = {"criterion": ("prap",)}
_CAUTIOUS = "Riley et al. suggest 0.15 when nothing is known. A weaker model needs more patients."
_LEAVE_OUT = "Type “none” to leave it out."

# fmt: off
ASKS = (
    Ask("task", "outcome", "Which model will you fit?", buttons=True,
        options={"new": "A new one", "recalibrate": "An existing one, recalibrated",
                 "extend": "An existing one, with new markers", "fixed": "None"},
        option_when={"new": _DEVELOPING, "recalibrate": _FIXED_COUNT, "extend": _FIXED_COUNT,
                     "fixed": _JUDGING}),
    Ask("goal", "outcome", "Is the number of patients fixed?", when=_VALIDATING, buttons=True,
        options={"find": "No, find it", "fixed": "Yes, tell me what it buys"}),
    Ask("n", "outcome", "How many patients will you have?",
        "To judge a model at several sizes, list them: 500; 2000; 8000.", "Patients available",
        {"question": ("evaluate", "predictors")}),
    Ask("n", "outcome", "How many patients will you have?", short="Patients available",
        when={"goal": ("fixed",)}, meaning="validation"),
    Ask("scenario.outcome", "outcome", "What will the model predict?", short="Type of outcome",
        buttons=True,
        options={"binary": "Yes or no", "survival": "Time to an event",
                 "continuous": "A measurement", "ordinal": "Ordered grades",
                 "multinomial": "Several kinds, in no order"},
        option_when={"ordinal": _NEW, "multinomial": _NEW | {"question": ("size",)}}),
    Ask("scenario.categories", "outcome", "What share of patients will be in each category?",
        "In order, if they have one. For example 50%; 30%; 20%.", "Shares of the categories",
        share=True),
    Ask("models", "outcome", "How many models will you judge?", when=_VALIDATING, buttons=True,
        options={"one": "One", "two": "Two, to see which is better"}, option_when={"two": _RISK}),
    Ask("scenario.prevalence", "outcome", "What share of patients will have the outcome?",
        "For example 10%, or 0.1.", "Share with the outcome", _BINARY, share=True),
    Ask("scenario.prevalence", "outcome", "What share will be seen to have the event?",
        "During follow-up, out of everyone in the study. For example 20%.",
        "Share with the event", _SURVIVAL, share=True, meaning="survival"),
    Ask("scenario.follow_up", "outcome", "How long is the follow-up?",
        "The longest, as a number in any unit: 5 for five years.", "Follow-up", _NO_FILE),
    Ask("scenario.horizon", "outcome", "At what time is the risk predicted?",
        "In the same unit. Leave it empty for the end of follow-up.", "Time of prediction",
        _NO_FILE),
    Ask("scenario.dropout", "outcome", "What share will be lost to follow-up?",
        "Of those with no event: the share who leave before the end.", "Lost to follow-up",
        share=True),
    Ask("scenario.competing", "outcome", "What share will first have a competing event?",
        "One that rules yours out, such as death from another cause.", "Competing events",
        share=True),

    Ask("data.sheet", "file", "Which sheet holds the patients?", short="Sheet"),
    Ask("data.outcome", "columns", "Outcome", "Mark the outcome in the table of columns.",
        "Outcome column"),
    Ask("data.time", "columns", "Follow-up time",
        "Mark the follow-up time in the table of columns.", "Follow-up column", _SURVIVAL),
    Ask("data.risk", "columns", "Predicted risk",
        "Mark the model’s predicted risk in the table of columns.", "Column of predicted risks",
        {"task": ("recalibrate", "extend", "fixed")}),
    Ask("data.rival", "columns", "A second model’s prediction", short="Second model’s column"),
    Ask("data.predictors", "columns", "Predictor", "", "Predictor columns", _WITH_PREDICTORS),
    Ask("data.categorical", "columns", "Predictor, as categories", "", "Columns of categories",
        _WITH_PREDICTORS),
    Ask("data.id", "columns", "Patient identifier", short="Patient column"),
    Ask("data.exclude", "columns", "Not used", "", "Columns not used", _WITH_PREDICTORS),
    Ask("data.event", "file", "Which value of the outcome is the event?",
        "For several, write [2,3].", "Value that is the event", _RISK),
    Ask("data.order", "file", "In which order are the outcome’s values?",
        "Lowest first, such as mild, moderate, severe. Numbers need no list.", "Order of values"),
    Ask("data.competing", "file", "Which values are competing events, if any?",
        "Those that rule the event out, such as death from another cause.",
        "Values that compete", _SURVIVAL),
    Ask("data.horizon", "file", "At what time is the risk predicted?",
        "In the unit of the follow-up column.", "Time of prediction", _SURVIVAL),

    Ask("existing.c_statistic", "existing", "What is its C-statistic?", "",
        "Existing model’s C", _UPDATED | _NO_FILE),
    Ask("existing.r2", "existing", "What is its R², once it is calibrated?", "",
        "Existing model’s R²", _UPDATED | _NO_FILE),
    Ask("existing.slope", "existing", "What is its calibration slope?",
        "Below 1, its predictions are too extreme.", "Existing model’s slope", _UPDATED | _NO_FILE),
    Ask("existing.oe", "existing", "How many events are there for each one that it predicts?",
        "This is O/E. Below 1, its risks are too high.", "Existing model’s O/E",
        _UPDATED | _NO_FILE),
    Ask("existing.calibration_in_the_large", "existing", "By how much is it too low on average?",
        "In SDs of the outcome, unless you give that SD.", "Existing model’s mean error",
        _UPDATED | _NO_FILE),
    Ask("existing.update", "existing", "What will you correct?", short="Corrected",
        when={"task": ("recalibrate",)},
        options={"slope": "Its average and its slope", "intercept": "Only its average"}),

    Ask("know", "model", "Do you know how well such a model predicts?",
        "Think of the whole model, with every predictor in it.", buttons=True,
        when={"task": ("new", "extend", "fixed"), "question": (*SIMULATIONS, "validation")},
        options={"file": "Take it from my file", "c": "I know C", "r2": "I know R²",
                 "risks": "I know how its risks are spread", "nothing": "I don’t know"},
        option_when={"file": _FILE, "c": _WITH_C, "risks": _VALIDATING | _RISK | _NO_FILE}),
    Ask("scenario.c_statistic", "model", "What C-statistic do you expect?",
        "The AUC, or for survival the C-index, of a similar model: 0.5 is a coin toss. "
        "If in doubt, guess low.", "C-statistic", _KNOWS_C | {"scenario.outcome": RISKS}),
    Ask("scenario.c_statistic", "model", "What C-statistic do you expect?",
        "Over all pairs of patients in different grades. That is lower than the AUC of a model for "
        "one split into two, so do not borrow that.", "C-statistic",
        _KNOWS_C | {"scenario.outcome": ("ordinal",)}, meaning="ordinal"),
    Ask("scenario.c_statistic", "model", "What C-statistic do you expect?",
        "The AUC for telling any two of the kinds apart. If in doubt, guess low.", "C-statistic",
        _KNOWS_C | {"scenario.outcome": ("multinomial",)}, meaning="multinomial"),
    Ask("scenario.pairwise_c", "model", "Or the C of each pair of kinds",
        "First and second, first and third, and so on: 0.7; 0.8; 0.75.", "Pairwise C-statistics",
        _KNOWS_C),
    Ask("scenario.r2", "model", "What R² do you expect?",
        "The share of the outcome’s variance that a similar model explains, such as 0.3.", "R²",
        _KNOWS_R2 | _CONTINUOUS),
    Ask("r2_kind", "model", "Which R² is it?", when=_KNOWS_R2 | _WITH_C, buttons=True,
        options={"cox_snell": "Cox-Snell’s", "nagelkerke": "Nagelkerke’s"}),
    Ask("scenario.r2", "model", "What Cox-Snell R² do you expect?",
        "It is what pmsampsize takes, and is often below 0.2.", "Cox-Snell R²",
        _KNOWS_R2 | _WITH_C | {"r2_kind": ("cox_snell",)}, meaning="cox_snell"),
    Ask("scenario.nagelkerke", "model", "What Nagelkerke R² do you expect?",
        "It is what most papers report, and runs from 0 to 1.", "Nagelkerke R²",
        _KNOWS_R2 | {"r2_kind": ("nagelkerke",)}),
    Ask("scenario.nagelkerke", "model", "Then assume a modest Nagelkerke R²", _CAUTIOUS,
        "Nagelkerke R²", _KNOWS_NOTHING, initial="0.15", meaning="unknown"),
    Ask("scenario.r2", "model", "Then assume a modest R²", _CAUTIOUS, "R²",
        _KNOWS_NOTHING | _CONTINUOUS, initial="0.15", meaning="unknown"),
    Ask("risks.normal", "model", "Mean and SD of the model’s linear predictor",
        "For example -2.5; 1.", when={"know": ("risks",)}),
    Ask("risks.beta", "model", "Or the two parameters of a beta distribution of its risks",
        "For example 1.3; 1.8.", "Beta distribution of risks", {"know": ("risks",)}),
    Ask("scenario.predictors", "model", "How many predictor parameters will you try?",
        "Age counts as one, and a category with four levels as three. Count also those that you "
        "may drop.", "Predictor parameters", _FIXED_COUNT | _NO_FILE | _NEW),
    Ask("scenario.predictors", "model", "How many parameters will the new markers add?",
        "A measurement counts as one, and a category with four levels as three.",
        "New parameters", _NO_FILE | {"task": ("extend",)}, meaning="markers"),
    Ask("method", "model", "How will the model be fitted?",
        "Ordinary regression is the usual one for your outcome, such as logistic or Cox.", "Method",
        options={"mle": "Ordinary regression",
                 "backward": "Backward elimination",
                 "firth": "Firth’s penalised regression",
                 "lsf": "Regression with bootstrap shrinkage",
                 "ridge": "Ridge regression",
                 "lasso": "Lasso",
                 "elastic_net": "Elastic net",
                 "modified_ridge": "Ridge, with modified tuning",
                 "modified_lasso": "Lasso, with modified tuning",
                 "modified_elastic_net": "Elastic net, with modified tuning",
                 "forest": "Random forest",
                 "boosting": "Gradient boosting",
                 "sklearn": "Random forest by scikit-learn (slow)",
                 "[mle,forest,boosting]": "Compare regression, a forest and boosting"},
        option_when={"[mle,forest,boosting]": {"question": ("evaluate",)} | _VALIDATED,
                     "sklearn": {"scenario.outcome": ("binary", "continuous")}}),

    Ask("rival.c_statistic", "rival", "What C-statistic do you expect of it?",
        "Choose the smallest difference from the first that would matter.", "Second model’s C",
        _TWO),
    Ask("rival.correlation", "rival", "How closely do the two models agree?",
        "The correlation of their scores. With shared predictors it is often 0.8 or more.",
        "Correlation of the models", _TWO),
    Ask("power", "rival", "How sure must you be of showing which is better?", "", "Power",
        _TWO | {"goal": ("find",)}, share=True),
    Ask("width.c_difference", "rival", "Or: width for the difference in C", "",
        "Width for the difference in C", _TWO),

    Ask("missing.share", "gaps", "What share of each predictor’s values will be missing?",
        "For example 10%. For only the first predictors, list their shares: 30%; 10%.",
        "Values missing", share=True),
    Ask("missing.rows", "gaps", "Or: what share of patients will lack at least one value?",
        short="Patients with a gap", share=True),
    Ask("method.imputation", "gaps", "What will you do about gaps?",
        "If you fill gaps in, a file’s incomplete patients are kept, and show where gaps arise.",
        "Handling of gaps",
        options={"none": "Use only the complete patients", "mean": "Fill in the mean",
                 "indicator": "Fill in the mean, and add a term for the gap",
                 "regression": "Predict the value from the other predictors",
                 "multiple": "Multiple imputation"}),
    Ask("method.imputations", "gaps", "Number of imputations",
        when={"method.imputation": ("multiple",)}),
    Ask("missing.depends_on", "gaps", "What makes a gap more likely?", short="Gaps depend on",
        options={"nothing": "Nothing: they are random", "predictors": "The complete predictors",
                 "outcome": "The outcome", "value": "The missing value itself"}),
    Ask("missing.odds_ratio", "gaps", "How strongly?",
        "The odds ratio of a gap, for an event or for each SD.", "Odds ratio of a gap",
        {"missing.depends_on": ("predictors", "outcome", "value")}),
    Ask("missing.in_use", "gaps", "Will later patients have such gaps too?",
        "Those that the finished model is used on.", "Gaps in use"),
    Ask("missing.outcome", "gaps", "What share will have no known outcome?",
        short="No known outcome", share=True),

    Ask("holdout", "design", "What share will you set aside to test the model?",
        "Using everyone to develop it is usually the better plan.", "Test set", share=True),
    Ask("width.slope", "design", "Width that the test set must give the calibration slope",
        "Of its whole 95% interval: 0.2 means 0.9 to 1.1.", "Test width for the slope",
        _DEVELOPING, meaning="test"),
    Ask("width.c_statistic", "design", "Width that it must give the C-statistic",
        short="Test width for C", when=_DEVELOPING, meaning="test"),
    Ask("width.r2", "design", "Width that it must give R²", short="Test width for R²",
        when=_DEVELOPING, meaning="test"),
    Ask("data.centre", "design", "Column that names the centre",
        "The file then shows how much centres differ.", "Centre column", _DEVELOPING | _VALIDATED),
    Ask("centres.count", "design", "How many centres will take part?", short="Centres"),
    Ask("centres.icc", "design", "How much do their outcomes differ?",
        "As an intraclass correlation, such as 0.05.", "Intraclass correlation"),
    Ask("centres.slope_sd", "design", "How much do the predictors’ effects differ between them?",
        "As the SD of the calibration slope, such as 0.1.", "SD of centres’ slopes"),

    Ask("method.screen", "steps", "Keep only predictors whose own p-value is below",
        short="Screening threshold"),
    Ask("method.balance", "steps", "Will you make the two outcomes equally common?",
        "It makes the predicted risks wrong.", "Balancing",
        options={"none": "No", "undersample": "By dropping patients (undersampling)",
                 "oversample": "By repeating patients (oversampling)", "weights": "By weights"}),
    Ask("method.knots", "steps", "Knots of a spline for each measurement", "From 3 to 7.",
        "Spline knots"),
    Ask("method.recalibrate", "steps", "Will you recalibrate the model by cross-validation?",
        "Forests and boosting often need it.", "Recalibration"),
    Ask("method.unpenalised", "steps", "Predictors that are never shrunk or dropped",
        "Columns of your file; or without one, x1, x2 and so on.", "Never dropped", _FIXED_COUNT),

    Ask("width.slope", "widths", "Width for the calibration slope",
        f"Of its whole 95% interval: 0.2 means 0.9 to 1.1. {_LEAVE_OUT}", when=_JUDGING),
    Ask("width.oe", "widths", "Width for observed over expected events (O/E)",
        short="Width for O/E", when=_JUDGING),
    Ask("width.c_statistic", "widths", "Width for the C-statistic", when=_JUDGING),
    Ask("width.r2", "widths", "Width for R²", when=_JUDGING),
    Ask("width.calibration_in_the_large", "widths", "Width for the mean error",
        "In the outcome’s own unit, if you give its SD.", when=_JUDGING),
    Ask("scenario.sd", "widths", "SD of the outcome", when=_VALIDATING, meaning="validation"),
    Ask("assurance", "widths", "How sure must you be of these widths?",
        "For example 80%. If they are met on average, about half of studies miss each.",
        "Chance of meeting the widths", {"goal": ("find",)}, share=True),

    Ask("criterion", "aim", "Aim", when=_SIMULATED,
        options={"prap": "A good chance of an acceptable model",
                 "median": "A median that reaches a target",
                 "mean": "A mean that reaches a target",
                 "sd": "Little variation between studies (SD)",
                 "width": "A narrow range for 95% of studies"}),
    Ask("criterion.measure", "aim", "Judged by", when=_SIMULATED,
        options={"slope": "Calibration slope",
                 "calibration_in_the_large": "Calibration in the large",
                 "c_statistic": "C-statistic",
                 "r2": "R²",
                 "mse": "Mean squared error",
                 "mape": "Mean absolute prediction error",
                 "brier": "Brier score",
                 "net_benefit": "Net benefit",
                 "sensitivity": "Sensitivity",
                 "specificity": "Specificity",
                 "mean_risk": "Mean predicted risk",
                 "individual_risk": "One patient’s predicted risk",
                 "improvement": "Improvement on the existing model"},
        option_when={"improvement": _UPDATED}),
    Ask("criterion.probability", "aim", "How sure do you want to be?", short="Chance wanted",
        when=_CHANCE, share=True),
    Ask("criterion.lower", "aim", "Lowest acceptable value", _LEAVE_OUT, when=_CHANCE),
    Ask("criterion.upper", "aim", "Highest acceptable value", _LEAVE_OUT, when=_CHANCE),
    Ask("criterion.target", "aim", "Target", when={"criterion": ("median", "mean", "sd", "width")}),
    Ask("criterion.within", "aim", "Or: how near to the best possible value?",
        "For example 0.02, for a C within 0.02 of the true model’s.", "Distance from the best",
        {"criterion": ("prap", "median", "mean")}),
    Ask("data.subgroup", "aim", "Column of subgroups", "Each group is also judged by itself.",
        when=_DEVELOPING),
    Ask("data.subgroup", "file", "Column of subgroups", "Each group is also judged by itself.",
        when=_ASSESSING, meaning="assess"),
    Ask("data.centre", "file", "Column that names the centre", "", "Centre column", _ASSESSING,
        meaning="assess"),
    Ask("criterion.subgroups", "aim", "Must every subgroup meet the aim?",
        short="Aim met in every subgroup", when=_FILE),

    Ask("method.threshold", "method", "Drop predictors with a p-value above"),
    Ask("method.bootstraps", "method", "Bootstrap samples"),
    Ask("method.alpha", "method", "The lasso’s share of the penalty", "It is alpha in glmnet."),
    Ask("method.folds", "method", "Folds of cross-validation"),
    Ask("method.rule", "method", "Which penalty is chosen?", short="Rule for the penalty",
        options={"min": "The best one", "1se": "The largest within a standard error of the best"}),
    Ask("method.repeats", "method", "Repeats of the modified tuning"),
    Ask("method.engine", "method", "Software that fits it",
        options={"ssray": "ssray’s own", "glmnet": "glmnet"}),
    Ask("method.tune", "method", "Will you tune it by cross-validation?",
        "It takes about five times as long.", "Tuning"),
    Ask("method.trees", "method", "Number of trees"),
    Ask("method.leaf", "method", "Fewest patients in a leaf"),
    Ask("method.depth", "method", "Depth of each tree"),
    Ask("method.learning_rate", "method", "Learning rate"),
    Ask("method.clip", "method", "Nearest that a risk may come to 0 or 1", when=_BINARY),
    Ask("method.separation", "method", "If a predictor separates the outcome perfectly",
        when=_RISK,
        options={"keep": "Keep the model, as R does", "fail": "Count the study as failed"}),

    Ask("scenario.binary_predictors", "predictors", "How many are yes or no?",
        "Rare ones can need many more patients.", "Yes-or-no predictors",
        _OWN_PREDICTORS | _NO_FILE),
    Ask("scenario.binary_prevalence", "predictors", "What share say yes to each of those?",
        short="Share with a yes", when=_OWN_PREDICTORS | _NO_FILE, share=True),
    Ask("scenario.noise_predictors", "predictors", "How many have no real effect?",
        "They are taken to be the last ones.", "Predictors with no effect", _OWN_PREDICTORS),
    Ask("scenario.correlation", "predictors", "Correlation between predictors", when=_NO_FILE),
    Ask("scenario.effects", "predictors", "Relative effects",
        "One for each predictor that has an effect, per SD, such as 3; 2; 1.",
        when=_OWN_PREDICTORS),

    Ask("scenario.curvature", "truth", "What share of the real effects is curved?",
        "As where risk is high at both low and high weights. For example 20%.", "Curvature",
        share=True),
    Ask("scenario.interaction", "truth", "What share comes from predictors acting together?",
        "As where one matters more when another is high. For example 10%.", "Interaction",
        share=True),
    Ask("data.truth", "truth", "Or take the real effects from your file",
        "Type boosting, or terms as in R, such as ns(age, df=3) * sex.", "True model"),

    Ask("scenario.c_statistic_sd", "doubt", "How far off might your C be?",
        "As an SD, such as 0.02. Each simulated study draws its own C.", "SD of the guess at C",
        _NEW),
    Ask("scenario.prevalence_sd", "doubt", "How far off might your share be?",
        "As an SD, such as 2%.", "SD of the guess at the share", _NEW, share=True),

    Ask("threshold", "decisions", "Above what risk would you act?",
        "It is for net benefit, sensitivity and specificity.", "Risk threshold",
        {"question": (*SIMULATIONS, "assess")}, share=True),
    Ask("threshold", "decisions", "Above what risk would you act?",
        "Give it to size the study for net benefit too.", "Risk threshold", _VALIDATING | _BINARY,
        share=True, meaning="validation"),
    Ask("width.net_benefit", "decisions", "Width for standardised net benefit", when=_JUDGING),
    Ask("individual.risk", "decisions", "True risk of a patient to follow",
        "One or several, such as 5%; 20%."),
    Ask("individual.x", "decisions", "Or that patient’s predictors", "Such as 0.5; -1.",
        "A patient’s predictors", _FIXED_COUNT),

    Ask("scenario.mean", "riley", "Mean of the outcome", when=_DEVELOPING),
    Ask("scenario.sd", "riley", "SD of the outcome", when=_DEVELOPING),
    Ask("scenario.margin", "riley", "Margin of error for the mean", "1.1 means within 10%.",
        when=_DEVELOPING),
    Ask("scenario.rate", "riley", "Events per unit of person-time",
        "With the next two, it can stand in for the share with the event.", when=_DEVELOPING),
    Ask("scenario.timepoint", "riley", "Time point of interest", when=_DEVELOPING),
    Ask("scenario.mean_follow_up", "riley", "Mean follow-up", when=_DEVELOPING),

    Ask("expected.slope", "expected", "Expected calibration slope"),
    Ask("expected.oe", "expected", "Expected O/E"),

    Ask("data.formula", "terms", "Splines and interactions",
        "All the model’s terms as in R, such as ns(age, df=3) + sex*stage."),
    Ask("data.reference", "terms", "Reference levels", "Such as {sex:M}."),
    Ask("data.missing_values", "terms", "Codes that mean missing",
        "Such as -1, 99. For one column, {age:[888,999]}."),
    Ask("data.missing", "terms", "Rows with missing values",
        options={"drop": "Leave them out", "error": "Stop and tell me"}),

    Ask("data.decimal", "reading", "Decimal mark", "Type point or comma."),
    Ask("data.encoding", "reading", "Text encoding", "Such as cp1250."),
    Ask("data.header", "reading", "Names of the columns",
        "For a text file that has none, such as age, sex, death."),

    Ask("precision", "search", "Precision of the answer",
        "How far simulation noise may move it. A larger share is quicker. For a forest or "
        "boosting it is 10%.", share=True),
    Ask("replicates", "search", "Simulated studies at the answer"),
    Ask("max_replicates", "search", "Most simulated studies in all"),
    Ask("start_n", "search", "Number of patients to start from"),
    Ask("max_n", "search", "Most patients to try"),
    Ask("twin", "search", "Use shortcuts that spare slow fits"),
    Ask("seed", "search", "Random seed", "The same seed gives the same answer."),
)
# fmt: on

# The button for a setting that a note suggests.
FIXES = {
    "data.categorical": "Treat as categories",
    "data.event": "{} is the event",
    "data.exclude": "Leave out",
    "data.id": "{} names the patient",
    "data.missing_values": "Treat as missing",
    "data.sheet": "Read {}",
}
