"""Words that tell what a line above a table is: a header, a row of units or a setting."""

import re

_UNIT = (
    r"(?:[kMGmµμunpc]?(?:s|m|g|Hz|V|A|W|N|Pa|J|eV|Jy|pc|yr|rad|mol|bar)|sec|min|h|d|K|°C?|%|au|AU"
    r"|a\.u\.|deg|mag|dB|ADU|adu|counts|(?:second|minute|hour|day|year|volt|metre|meter)s|1)"
    r"(?:\^?-?[0-9]|[²³])?"
)
_UNITS = re.compile(rf"{_UNIT}(?:[/*·]{_UNIT}){{0,3}}|\[.*\]|\(.*\)|[-–—]*")
_TIME = re.compile(
    r"(?:t|time|timestamp|date|datetime|[bhm]?jd|epoch|step|iter|iteration|index|idx|id|i|n|no"
    r"|sample|frame|day|year|zeit|temps)(?![^\W_])",
    re.IGNORECASE,
)
_SETTING = re.compile(
    r"[:=]$|\b(?:rate|sampling|samples|freq|frequency|fs|dt|interval|period|duration|gain|offset"
    r"|scale|range|resolution|channels|points|length|version|serial|seed)\b",
    re.IGNORECASE,
)
_REMARKS = re.compile(r"(?:note|comment|remark|flag|label|marker|event|annotation)s?", re.I)
_PROSE = re.compile(r"the|of|for|from|with|and|is|are|was|were|vs\.?|versus|against")
_TITLE = re.compile(r"data|curve|series|results?|measurements?|log|file|output|run", re.I)


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units, where a dash or a 1 means none."""
    return _UNITS.fullmatch(cell) is not None


def names_time(name: str) -> bool:
    """Whether a name is one that the first column of a table usually has."""
    return _TIME.match(name) is not None


def names_setting(label: str) -> bool:
    """Whether a label is that of an instrument's setting, such as `Sample rate`."""
    return _SETTING.search(label.replace("_", " ")) is not None


def names_remarks(name: str) -> bool:
    """Whether a column of this name is often empty throughout."""
    return _REMARKS.fullmatch(name) is not None


def is_prose(words: list[str]) -> bool:
    """Whether words make a sentence, such as `flux of Vega`."""
    return any(map(_PROSE.fullmatch, words[1:-1]))


def is_title(words: list[str]) -> bool:
    """Whether words are more like a title, such as `Flux data`, than like names of columns."""
    return any(map(_TITLE.fullmatch, words[1:])) and not names_time(words[0])
