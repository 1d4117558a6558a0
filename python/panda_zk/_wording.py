"""The command line's messages, with keywords in place of flags."""

import re

from . import _native
from ._request import OPTIONS, Request

_KINDS = {option: kind for kinds in OPTIONS.values() for option, kind in kinds.items()}
_NUMBER = r"-?\d+(?:\.\d+)?"
_WORDS = "full|crown|yes|no|point|comma|grey|rgba?|bgr|chw|hwc|ignore|black|white|target|auto|label"
_VALUE = rf'"[^"]*"|{_NUMBER}(?:[,/]{_NUMBER})*|(?:{_WORDS})\b|\w+=[\w,]+|[A-Z]+\b(?:\.[a-z]+)?'
_TOKEN = re.compile(
    rf'"[^"]*"|(?<![\w/-])--(?P<option>[a-z][a-z-]*)(?: <[^>]*>(?:\.\.\.)?| (?P<value>{_VALUE}))?'
    r"|(?P<file><[\w ]+>)(?:: line (?P<line>\d+))?"
)
_PHRASES = {
    "--serve previews it": "`python -m http.server` in that folder previews it",
    "--label or --label-column gives": "--labels or --label-column gives",
    "`panda seal --like`": "`panda.seal` with --like",
    "`commit --publish-units`": "`panda.commit` with --publish-units",
    "`panda prove`": "`Prover.prove`",
    "`commit --features --categories`": "`panda.commit` with --features and --categories",
}


def reword(text: str, request: Request) -> str:
    """Text in quotes is the user's, and stays. Whatever could steer a terminal is spelt out."""
    for phrase, replacement in _PHRASES.items():
        text = text.replace(phrase, replacement)
    text = re.sub(r"`panda (\w+)`", r"`panda.\1`", text)
    return _native.escape(_TOKEN.sub(lambda token: _replace(token, request), text))


def reword_message(message: str, request: Request) -> str:
    """Later lines are indented, so that none can pose as a message of its own."""
    return "\n  ".join(reword(line, request) for line in message.split("\n"))


def _replace(token: re.Match[str], request: Request) -> str:
    option, file, line = token.group("option", "file", "line")
    if option in _KINDS:
        return _keyword(option, token["value"])
    if file not in request.inputs and file not in request.outputs:
        return token[0]
    if line is None:
        return file[1:-1]
    if not request.holds_table(file):
        return f"{file[1:-1]}: line {line}"
    # A data frame has no line for its header.
    return file[1:-1] if line == "1" else f"{file[1:-1]}: row {int(line) - 1}"


def _keyword(option: str, value: str | None) -> str:
    if option == "input":
        return "X"
    keyword = option.replace("-", "_")
    if _KINDS[option] == "switch":
        return f"{keyword}=True" + (f" {value}" if value else "")
    if value is None:
        return f"{keyword}="
    if re.fullmatch(rf'{_NUMBER}|".*"|[A-Z]+', value):
        return f"{keyword}={value}"
    if re.fullmatch(rf"{_NUMBER}(,{_NUMBER})+", value):
        return f"{keyword}=({value.replace(',', ', ')})"
    return f"{keyword}=" + {"yes": "True", "no": "False"}.get(value, f'"{value}"')
