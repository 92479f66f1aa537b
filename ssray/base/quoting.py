"""Words of a command, quoted so that sh, cmd.exe and PowerShell all read them alike."""

import os
import re
import shlex

_BARE = re.compile(r"[\w=./:+-]+", re.ASCII)
_LIVE_IN_QUOTES = re.compile(r"""[$`"!%\n]|\\(\\|$)""")


def portable(word: str) -> bool:
    return not _LIVE_IN_QUOTES.search(word)


def quoted(word: str) -> str:
    """A word that no one form suits is quoted for this machine's shell."""
    if _BARE.fullmatch(word):
        return word
    return f'"{word}"' if portable(word) or os.name == "nt" else shlex.quote(word)
