"""The text of --help."""

import textwrap

from ssray.cli.keys import COMMANDS, MEANINGS, keys_of
from ssray.settings.presets import preset_names

_FLAGS = {
    "-m, --multirun": "sweep: key=a,b,c or key='range(4,29,2)' runs every combination",
    "--config FILE": "settings from a YAML file, such as a run folder's config.yaml",
    "--config-dir DIR": "your own presets, as DIR/scenario/NAME.yaml",
    "--cfg job": "print the config and stop",
}
_USAGE = {"study": "NAME [key=value ...]", "report": "DIR [figures=FORMAT]"}


def _listing(entries: dict[str, str]) -> list[str]:
    width = max(map(len, entries)) + 4
    return [
        textwrap.fill(
            text, 100, initial_indent=f"  {name}".ljust(width), subsequent_indent=" " * width
        )
        for name, text in entries.items()
    ]


def help_text(command: str | None) -> str:
    if command is None:
        lines = ["ssray: how many patients it takes to develop a prediction model", ""]
        lines += ["Usage: ssray COMMAND [key=value ...]", "", "Commands:"]
        lines += _listing({name: meaning for name, (meaning, _) in COMMANDS.items()})
        lines += [
            "",
            "Example:",
            f"  {COMMANDS['size'][1]}",
            "",
            "ssray COMMAND --help lists its keys.",
        ]
        return "\n".join(lines)
    meaning, example = COMMANDS[command]
    lines = [f"ssray {command}: {meaning}", ""]
    lines += [f"Usage: ssray {command} {_USAGE.get(command, '[key=value ...]')}", ""]
    if command == "study":
        names = (
            f"NAME is all, a YAML file of your own, or one of: {', '.join(preset_names('study'))}"
        )
        lines += [textwrap.fill(names, 100), ""]
    lines += ["Keys:", *_listing({key: MEANINGS[key] for key in keys_of(command)})]
    if command not in _USAGE:
        lines += ["", "Options:", *_listing(_FLAGS)]
    return "\n".join([*lines, "", "Example:", f"  {example}"])
