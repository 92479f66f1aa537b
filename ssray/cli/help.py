"""The text of --help, and the manual's table of keys."""

import textwrap
from collections.abc import Mapping

from ssray.api.keys import COMMANDS, GROUPS, all_keys
from ssray.base.phrases import listed
from ssray.data.options import READING
from ssray.runs.settings import OWN_DEFAULTS
from ssray.settings.checks import show
from ssray.settings.keys import OUTCOMES, SIMULATED, VALIDATED, Key
from ssray.settings.presets import preset_names

_FLAGS = {
    "-m, --multirun": "sweep: key=a,b,c or key='range(4,29,2)' runs every combination",
    "--config FILE": "settings from a YAML file, such as a run folder's config.yaml",
    "--config-dir DIR": "your own presets, as DIR/scenario/NAME.yaml",
    "--cfg job": "print the config and stop",
}
_USAGE = {
    "study": "NAME [key=value ...]",
    "report": "DIR [figures=FORMAT]",
    "app": "[key=value ...]",
}
_SECTIONS = {
    "scenario": "What you assume",
    "data": "Your own data",
    **dict.fromkeys(("missing", "centres", "holdout"), "The study's design"),
    **dict.fromkeys(("method", "criterion", "individual", "threshold"), "The model and the aim"),
    **dict.fromkeys(
        ("width", "expected", "risks", "rival", "assurance", "power"), "A validation study"
    ),
    **dict.fromkeys(("existing", "model"), "An existing model"),
}


def _listing(entries: Mapping[str, str], width: int = 0) -> list[str]:
    width = (width or max(map(len, entries))) + 4
    return [
        textwrap.fill(
            text, 100, initial_indent=f"  {name}".ljust(width), subsequent_indent=" " * width
        )
        for name, text in entries.items()
    ]


def _default(one: Key) -> str:
    return one.unset or ("" if one.default is None else show(one.default))


def _outcomes_of(command: str) -> tuple[str, ...]:
    return VALIDATED if command in READING else OUTCOMES if command == "analytic" else SIMULATED


def _meaning(one: Key, among: tuple[str, ...] = OUTCOMES) -> str:
    own, others = ([o for o in among if (o in one.outcomes) == takes] for takes in (True, False))
    if not others:
        return one.meaning
    which = f"not {others[0]}" if len(others) == 1 and own[2:] else listed(own, joiner="or")
    return f"{which}: {one.meaning}"


def _sections(keys: Mapping[str, Key]) -> dict[str, dict[str, Key]]:
    sections: dict[str, dict[str, Key]] = {}
    for name, one in keys.items():
        sections.setdefault(_SECTIONS.get(name.partition(".")[0], "Running and saving"), {})[
            name
        ] = one
    return sections


def help_text(command: str | None, everything: bool = False) -> str:
    if command is None:
        lines = ["ssray: how many patients it takes to develop a prediction model", ""]
        lines += ["Usage: ssray COMMAND [key=value ...]", "", "Commands:"]
        lines += _listing({name: one.meaning for name, one in COMMANDS.items()})
        lines += ["", "Example:", f"  ssray size {COMMANDS['size'].example}", ""]
        return "\n".join([*lines, "ssray COMMAND --help lists its keys."])
    lines = [f"ssray {command}: {COMMANDS[command].meaning}", ""]
    lines += [f"Usage: ssray {command} {_USAGE.get(command, '[key=value ...]')}"]
    lines += [f"  e.g. ssray {command} {COMMANDS[command].example}"]
    if command == "study":
        names = ", ".join(preset_names("study"))
        lines += [
            "",
            textwrap.fill(f"NAME is all, a YAML file of your own, or one of: {names}", 100),
        ]
    everything = everything or command in _USAGE
    keys = {
        name: one
        for name, one in all_keys(everything and command in GROUPS["method"]).items()
        if command in (one.commands or ()) and (everything or one.usual)
        if not (command == "analytic" and name.startswith("cluster"))
        if everything or command in READING or not name.startswith(("width.", "data.risk"))
    }
    for title, section in _sections(keys).items():
        texts = {}
        for name, one in section.items():
            own = OWN_DEFAULTS.get(command, {}).get(name)
            default = _default(one) if own is None else show(own)
            allowed = one.kind.allowed if everything or one.kind.options else ""
            outcomes = _outcomes_of(command)
            if name == "scenario.outcome":
                allowed = ", ".join(outcomes)
            texts[name] = "; ".join(
                filter(None, [_meaning(one, outcomes), allowed, default and f"default {default}"])
            )
        lines += ["", f"{title}:", *_listing(texts, max(map(len, keys)))]
    if command not in _USAGE:
        more = (
            ["Options:", *_listing(_FLAGS)]
            if everything
            else [f"ssray {command} --help all lists every key and option."]
        )
        lines += ["", *more]
    return "\n".join(lines)


def keys_page() -> str:
    """docs/keys.md"""
    lines = ["# Every key", "", "`make docs` writes this page from the keys' declarations."]
    for title, section in _sections(all_keys()).items():
        lines += [
            "",
            f"## {title}",
            "",
            "| Key | Meaning | Allowed | Default | Commands |",
            "|---|---|---|---|---|",
        ]
        for name, one in section.items():
            cells = [
                f"`{name}`",
                _meaning(one),
                one.kind.allowed,
                _default(one),
                ", ".join(one.commands or ()),
            ]
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"
