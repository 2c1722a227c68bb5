"""Split a formula's text into numbers, names and operators."""

import re
from collections.abc import Collection
from typing import Literal, NamedTuple

from hamgen.errors import ModelError

MAX_CHARACTERS = 1_000_000

Kind = Literal["declared", "quoted", "number", "name", "operator", "end"]

_SPACE = re.compile(r"\s*")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+−]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)"
    r"|(?P<operator>\*\*|[<>=!]=|[-+*/^(),<>&|~−–×·⋅≤≥])"
    r"|(?P<quoted>`(?:[^`]|``)++`)"
)
_SUBSCRIPTED = re.compile(r"\w+\s*(?:\[[\w\s,-]*\]|\([\w\s,]*\))")
_WORD_PAIR = re.compile(r"\w\w")
# Words, and the signs that come with text pasted from a paper.
_SPELLINGS = {"**": "^", "and": "&", "or": "|", "not": "~", "≤": "<=", "≥": ">="}
_SPELLINGS |= dict.fromkeys("−–", "-") | dict.fromkeys("×·⋅", "*")
_HINTS = {
    ".": "attributes are not allowed; write sin(x), not np.sin(x)",
    "[": "declare a subscripted name such as q[3] exactly as it is written, and group with ( )",
    "{": "declare a name such as p_{x} exactly as it is written, and group with ( )",
    "=": "give only the right-hand side, and compare with <, <=, > or >=",
    "`": "close a quoted name, as in `p_{x}`",
    "%": "write Mod(a, b)",
}


class Token(NamedTuple):
    """One word of a formula, and the offset where it starts."""

    kind: Kind
    text: str
    start: int


def error_at(text: str, offset: int, problem: str) -> ModelError:
    """An error that quotes the text around `offset`."""
    first, last = max(offset - 25, 0), offset + 25
    excerpt = ("..." if first else "") + text[first:last] + ("..." if last < len(text) else "")
    line = text.count("\n", 0, offset) + 1
    column = offset - text.rfind("\n", 0, offset)
    place = f"line {line}, column {column}" if "\n" in text.strip() else f"column {column}"
    return ModelError(f"At {place} of the formula {excerpt!r}: {problem}.")


def tokenize(text: str, declared: Collection[str]) -> list[Token]:
    """The tokens of `text`, closed by an "end" token.

    The longest declared name wins, unless the text quotes a name: then it must quote every name
    that is no identifier, and none can be mistaken for a piece of the formula.
    """
    if len(text) > MAX_CHARACTERS:
        raise ModelError(
            f"The formula has {len(text):,} characters; the limit is {MAX_CHARACTERS:,}. "
            "Pass a SymPy expression instead."
        )
    unusual = [name for name in declared if name and not is_plain(name)] if "`" not in text else []
    lengths = sorted({len(name) for name in unusual}, reverse=True)
    unspaced = {"".join(name.split()): name for name in unusual}
    tokens = []
    offset = _skip_space(text, 0)
    while offset < len(text):
        match = _TOKEN.match(text, offset)
        end = match.end() if match else offset
        found = _unusual_name(text, offset, declared, lengths, unspaced) if unusual else None
        if found and found[1] >= end:
            tokens.append(Token("declared", found[0], offset))
            end = found[1]
        elif match:
            tokens.append(_classify(match, declared))
        else:
            hint = _HINTS.get(text[offset], "expected a number, a name or one of + - * / ^ ( )")
            raise error_at(text, offset, f"unexpected {text[offset]!r}; {hint}")
        offset = _skip_space(text, end)
    return [*tokens, Token("end", "", len(text))]


def quoted(name: str) -> str:
    """The spelling of a name that always means the symbol."""
    return "`" + name.replace("`", "``") + "`"


def is_plain(name: str) -> bool:
    """Whether a name is an identifier."""
    match = _TOKEN.fullmatch(name)
    return match is not None and match.lastgroup == "name"


def _skip_space(text: str, offset: int) -> int:
    match = _SPACE.match(text, offset)
    return match.end() if match else offset


def _classify(match: re.Match[str], declared: Collection[str]) -> Token:
    word, start = match.group(), match.start()
    if match.lastgroup == "quoted":
        return Token("quoted", word[1:-1].replace("``", "`"), start)
    if match.lastgroup == "name" and word in declared:
        return Token("declared", word, start)
    if match.lastgroup == "operator" or word in _SPELLINGS:
        return Token("operator", _SPELLINGS.get(word, word), start)
    return Token("number" if match.lastgroup == "number" else "name", word, start)


def _unusual_name(
    text: str, offset: int, declared: Collection[str], lengths: list[int], unspaced: dict[str, str]
) -> tuple[str, int] | None:
    """The declared name that is no identifier and starts at `offset`, and where it ends."""
    for length in lengths:
        end = offset + length
        if (
            end <= len(text)
            and text[offset:end] in declared
            and not _WORD_PAIR.match(text, end - 1)
        ):
            return text[offset:end], end
    match = _SUBSCRIPTED.match(text, offset)
    if match and (name := unspaced.get("".join(match.group().split()))):
        return name, match.end()
    return None
