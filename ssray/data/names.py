"""What a column's name, or a text in it, suggests."""

import re
import unicodedata
from functools import lru_cache

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_WHO = "pat|patient|pt|subj|usubj|subject|participant|person|record|case|study|hospital|nhs|p"
_PATIENT = re.compile(
    rf"(id|mrn|seqn|eid|patient|subject|participant|person)|((?!hospital id)({_WHO}) ?(id|"
    r"identifier|no|nr|num|number|code))"
    r"|id (patient|subject|number|no)"
)
_IDENTIFIER = re.compile(r"\b(id|identifier|mrn|uuid|rownames)\b")
_MAYBE_IDENTIFIER = re.compile(r"\b(nhs|no|nr|number|record|index|subject|patient|unnamed)\b|^$")
_DATE = re.compile(r"\b(date|datetime|dt|dob|dod|datum|fecha|timestamp)\b|(?<!up)(?<!candi)date$")
_START = re.compile(r"t? ?start( time| day)?|time ?[01]|t ?0|(time )?entry( time)?")
_IMPUTATION = re.compile(r"x?(imputation_|_imputation_|\.imp|_mi_m|_mj)")
_MAYBE_IMPUTATION = re.compile(
    r"(x )?(imp|impute|imputed|imputa\w+|mi|mi m|m|mj|(imputed |imp |mi )?data ?set|copy|replicate|"
    r"draw|iteration)( ?(n[or]?|num|number|id|set|index))?"
)
_UNKNOWN = re.compile(
    r"unk(n|nown)?|n[/.]?[kd]\.?|dk|missing.*|refused?|declined|no (data|answer|information)"
    r"|(do not|don.?t) know|not (known|recorded|done|available|stated|assessed|reported|specified|"
    r"asked|measured)"
)


def tidy(text: object) -> str:
    return " ".join(unicodedata.normalize("NFC", str(text)).translate(_INVISIBLE).split())


def folded(text: object) -> str:
    return unicodedata.normalize("NFKC", tidy(text)).casefold()


@lru_cache(maxsize=4096)
def words_of(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced)).casefold()


def names_a_patient(name: str) -> bool:
    return bool(_PATIENT.fullmatch(words_of(name)))


def sureness_of_patient(name: str) -> int:
    """Of names for a patient: `id` may number the rows, and `case_id` a matched set."""
    words = words_of(name)
    if words.startswith("case"):
        return 0
    return 2 if re.search(r"pat|pt|subj|participant|person|mrn|nhs", words) else 1


def names_an_identifier(name: str, surely: bool = True) -> bool:
    found = names_a_patient(name) or _IDENTIFIER.search(words_of(name))
    return bool(found or (not surely and _MAYBE_IDENTIFIER.search(words_of(name))))


def may_name_a_patient(name: str) -> bool:
    personal = re.search(r"\b(name|surname|initials|case|code|pt|pat)\b", words_of(name))
    return bool(name) and bool(personal or names_an_identifier(name, surely=False))


def names_a_date(name: str) -> bool:
    return bool(_DATE.search(words_of(name)))


def names_a_start(name: str) -> bool:
    return bool(_START.fullmatch(words_of(name)))


def names_an_imputation(name: str, surely: bool = True) -> bool:
    """Surely, as SPSS, SAS, mice and Stata name the column that numbers their copies."""
    found = _IMPUTATION.fullmatch(name.casefold())
    return bool(found or (not surely and _MAYBE_IMPUTATION.fullmatch(words_of(name))))


def means_unknown(text: str) -> bool:
    return bool(_UNKNOWN.fullmatch(folded(text)))
