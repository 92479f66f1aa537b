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
def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced)).casefold()


def names_a_patient(name: str) -> bool:
    return bool(_PATIENT.fullmatch(_words(name)))


def names_an_identifier(name: str, surely: bool = True) -> bool:
    found = names_a_patient(name) or _IDENTIFIER.search(_words(name))
    return bool(found or (not surely and _MAYBE_IDENTIFIER.search(_words(name))))


def names_a_date(name: str) -> bool:
    return bool(_DATE.search(_words(name)))


def names_a_start(name: str) -> bool:
    return bool(_START.fullmatch(_words(name)))


def means_unknown(text: str) -> bool:
    return bool(_UNKNOWN.fullmatch(folded(text)))


def typed_for(key: str, column: str, values: list[str] | None = None) -> str:
    """A setting to type, for one column."""

    def word(text: str) -> str:
        return f"'{text}'" if re.search(r"[,:{}\[\]]", text) and "'" not in text else text

    if values is None:
        return f'"data.{key}=[{word(column)}]"'
    return f'"data.{key}={{{word(column)}:[{",".join(map(word, values))}]}}"'
