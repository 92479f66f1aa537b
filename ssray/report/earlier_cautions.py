"""The facts in the cautions of an earlier release, which kept only their whole text."""

import re

_REWORDED = {
    r"If it is wrong, so is (.+?), which is": r"At those limits \1 is",
    r"scenario\.r2=(\S+)": r"A Cox-Snell R² of \1",
    r"scenario\.nagelkerke=(\S+)": r"A Nagelkerke R² of \1",
    r"scenario\.rate times scenario\.mean_follow_up": "The event rate times the mean follow-up",
    r"With (expected|risks|data)\.[\w., ]+?, the predictions": "The assumed predictions",
    r", which only a simulation \(`ssray size`\) shows": "",
    r"; `ssray size` on these data does": "",
    r"[:;] add ['\"]?data\..*?(?=\.( |$))": "",
    r"its PrAP": "its chance of an acceptable slope",
}
_FOR_THE_USER = re.compile(
    r"`|\b(data|scenario|method|criterion|expected|risks)\.[a-z]|\b(method|correction)="
    r"|^(Check|Do not|Keep|Leaving out|Make|The rate must)\b|, so check\b"
)


def fact_in(caution: str) -> str:
    for old, new in _REWORDED.items():
        caution = re.sub(old, new, caution)
    sentences = re.split(r"(?<=\.) (?=[A-Z`])", caution)
    return " ".join(one for one in sentences if not _FOR_THE_USER.search(one))
