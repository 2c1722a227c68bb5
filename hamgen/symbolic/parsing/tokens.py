"""Split a formula's text into numbers, names and operators."""

import re
import unicodedata
from collections.abc import Collection
from functools import cached_property
from typing import Any, Literal, NamedTuple

from hamgen.errors import ModelError

MAX_CHARACTERS = 1_000_000

Kind = Literal["declared", "quoted", "number", "name", "operator", "end"]

_SPACE = re.compile(r"\s*")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_FRACTIONS = "¼-¾⅐-⅞"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+−]?[0-9]+)?)"
    rf"|(?P<exponent>[⁺⁻]?[{_RAISED}]+)"
    rf"|(?P<fraction>[{_FRACTIONS}])"
    rf"|(?P<name>[^\W\d][^\W{_RAISED}{_FRACTIONS}]*)"
    r"|(?P<operator>\*\*|[<>=!]=|&&|\|\||[-+*/^(),<>&|~−–×·⋅∙∗÷∕⁄≤≥≠√\[\]])"
    r"|(?P<quoted>`(?:[^`]|``)++`)"
)
_SUBSCRIPTED = re.compile(r"\w+\s*(?:\[[\w\s,-]*\]|\([\w\s,]*\))")
_WORD_PAIR = re.compile(rf"\w[^\W{_RAISED}]")
# In x²^3, it is unclear where the exponent ends.
_AFTER_RAISED = re.compile(rf"\s*(?:\^|\*\*|[⁺⁻{_RAISED}])")
_IDENTIFIER = re.compile(r"[^\W\d]\w*+")
# Words, and the signs that come with text pasted from a paper.
_SPELLINGS = {"**": "^", "and": "&", "or": "|", "not": "~", "≤": "<=", "≥": ">="}
_SPELLINGS |= dict.fromkeys("−–", "-") | dict.fromkeys("×·⋅∙∗", "*") | dict.fromkeys("÷∕⁄", "/")
_SPELLINGS |= {"&&": "&", "||": "|", "≠": "!="}
_DERIVATIVE = "a derivative needs a variable of its own, declared exactly as it is written"
_HINTS = {
    ".": "attributes are not allowed; write sin(x), not np.sin(x)",
    "\\": "LaTeX is not read; write sin(x)/2 for \\frac{\\sin x}{2}",
    "$": "LaTeX is not read; write sin(x)/2 for \\frac{\\sin x}{2}",
    "'": _DERIVATIVE,
    "′": _DERIVATIVE,
    "\u0307": _DERIVATIVE,
    "!": "write a factorial as a number, and a negation as not",
    "°": "angles are in radians; write 30*pi/180 for 30°",
    ";": "give one formula, with commas between a function's arguments",
    "#": "a remark belongs outside the formula's quotes",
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


class SymbolTable(dict[str, Any]):
    """Declared symbols by name. One table, never changed, serves all the formulas of a system."""

    @cached_property
    def unusual(self) -> dict[str, str]:
        """The names that are no identifiers, by their spelling without spaces."""
        return {"".join(name.split()): name for name in self if name and not is_plain(name)}

    @cached_property
    def unusual_lengths(self) -> list[int]:
        """The lengths of those names, the longest first."""
        return sorted({len(name) for name in self if name and not is_plain(name)}, reverse=True)


def error_at(text: str, offset: int, problem: str) -> ModelError:
    """An error that quotes the text around `offset`."""
    first, last = max(offset - 25, 0), offset + 25
    excerpt = ("..." if first else "") + text[first:last] + ("..." if last < len(text) else "")
    line = text.count("\n", 0, offset) + 1
    column = offset - text.rfind("\n", 0, offset)
    place = f"line {line}, column {column}" if "\n" in text.strip() else f"column {column}"
    return ModelError(f"At {place} of the formula {excerpt!r}: {problem}.")


def tokenize(text: str, declared: SymbolTable) -> list[Token]:
    """The tokens of `text`, closed by an "end" token.

    The longest declared name wins, unless the text quotes a name: then it must quote every name
    that is no identifier, and none can be mistaken for a piece of the formula.
    """
    if len(text) > MAX_CHARACTERS:
        raise ModelError(
            f"The formula has {len(text):,} characters; the limit is {MAX_CHARACTERS:,}. "
            "Pass a SymPy expression instead."
        )
    has_unusual = bool(declared.unusual) and "`" not in text
    tokens = []
    offset = _skip_space(text, 0)
    while offset < len(text):
        match = _TOKEN.match(text, offset)
        end = match.end() if match else offset
        found = _unusual_name(text, offset, declared) if has_unusual else None
        word = _IDENTIFIER.match(text, offset)
        if word and word.group() in declared and not (found and found[1] >= word.end()):
            found = word.group(), word.end()  # even if it ends in ², as ω² may
        if found and found[1] >= end:
            tokens.append(Token("declared", found[0], offset))
            end = found[1]
        elif match:
            tokens += _tokens_of(match, declared)
        else:
            raise error_at(text, offset, f"unexpected {text[offset]!r}; {_hint(text, offset)}")
        offset = _skip_space(text, end)
    return [*tokens, Token("end", "", len(text))]


def quoted(name: str) -> str:
    """The spelling of a name that always means the symbol."""
    return "`" + name.replace("`", "``") + "`"


def is_plain(name: str) -> bool:
    """Whether a name is an identifier."""
    return _IDENTIFIER.fullmatch(name) is not None


def _skip_space(text: str, offset: int) -> int:
    match = _SPACE.match(text, offset)
    return match.end() if match else offset


def _hint(text: str, offset: int) -> str:
    sign = text[offset]
    if sign == "." and text[offset + 1 : offset + 2] in ("*", "/", "^"):
        return "write *, / and ^ without a point"
    if (plain := unicodedata.normalize("NFKC", sign)) != sign and plain.isascii() and plain.strip():
        return f"write {plain} in its plain form"
    return _HINTS.get(sign, "expected a number, a name or one of + - * / ^ ( )")


def _tokens_of(match: re.Match[str], declared: Collection[str]) -> list[Token]:
    """One token, or the several that ² or ½ stands for."""
    if match.lastgroup not in ("exponent", "fraction"):
        return [_classify(match, declared)]
    if _AFTER_RAISED.match(match.string, match.end()) and match.lastgroup == "exponent":
        raise error_at(match.string, match.end(), "write this power with ^ and ( )")
    plain = unicodedata.normalize("NFKC", match.group())
    spelt = f"^({plain})" if match.lastgroup == "exponent" else f"({plain})"
    return [token._replace(start=match.start()) for token in tokenize(spelt, SymbolTable())[:-1]]


def _classify(match: re.Match[str], declared: Collection[str]) -> Token:
    word, start = match.group(), match.start()
    if match.lastgroup == "quoted":
        return Token("quoted", word[1:-1].replace("``", "`"), start)
    if match.lastgroup == "name" and word in declared:
        return Token("declared", word, start)
    if match.lastgroup == "operator" or word in _SPELLINGS:
        return Token("operator", _SPELLINGS.get(word, word), start)
    return Token("number" if match.lastgroup == "number" else "name", word, start)


def _unusual_name(text: str, offset: int, declared: SymbolTable) -> tuple[str, int] | None:
    """The declared name that is no identifier and starts at `offset`, and where it ends."""
    for length in declared.unusual_lengths:
        end = offset + length
        if (
            end <= len(text)
            and text[offset:end] in declared
            and not _WORD_PAIR.match(text, end - 1)
        ):
            return text[offset:end], end
    match = _SUBSCRIPTED.match(text, offset)
    if match and (name := declared.unusual.get("".join(match.group().split()))):
        return name, match.end()
    return None
