"""Find and change the names in the engine's C. This reads our own plain style, not all of C."""

import re
from collections.abc import Collection

IDENTIFIER = re.compile(r"\b[A-Za-z_]\w*", re.ASCII)
KEYWORD = re.compile(
    "auto|break|case|char|const|continue|default|do|double|else|enum|extern|float|for|goto|if"
    "|inline|int|long|register|restrict|return|short|signed|sizeof|static|struct|switch|typedef"
    "|union|unsigned|void|volatile|while|_Bool|_Complex|_Imaginary"
)
_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
_WORD = re.compile(f"{_COMMENT.pattern}|{IDENTIFIER.pattern}", re.DOTALL | re.ASCII)
_DIRECTIVE = re.compile(r"^[ \t]*#(?:.*\\\n)*.*", re.MULTILINE)
_MACRO = re.compile(r"^[ \t]*#[ \t]*define[ \t]+(\w+)", re.MULTILINE)
_TOKEN = re.compile(r"\w+|\S")
_ENUMERATION = re.compile(r"\benum\s*\{(.*?)\}", re.DOTALL)


def macros_in(code: str) -> set[str]:
    """The macros that it defines."""
    return set(_MACRO.findall(code))


def declared_in(code: str) -> set[str]:
    """The functions, tables, types and constants that it declares outside any function."""
    plain = _DIRECTIVE.sub("", _COMMENT.sub("", code))
    tokens, depth, found = _TOKEN.findall(plain), 0, set()
    for before, token, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        depth += (before in "([{") - (before in ")]}")
        if depth == 0 and (after in "([=;," or (before, after) == ("struct", "{")):
            found.add(token)
    for members in _ENUMERATION.findall(plain):
        found.update(member.partition("=")[0].strip() for member in members.split(","))
    names = {name for name in found if IDENTIFIER.fullmatch(name) and not KEYWORD.fullmatch(name)}
    return {name for name in names if not name.startswith("_")} - macros_in(code)


def kept_clear_of(taken: Collection[str], code: str) -> str:
    """The code, with an underscore after each of its names that is taken."""
    return renamed(code, taken, "_")


def renamed(code: str, names: Collection[str], suffix: str) -> str:
    """The code, with a suffix on these names wherever they stand outside comments."""
    return _WORD.sub(lambda word: word[0] + suffix * (word[0] in names), code)
