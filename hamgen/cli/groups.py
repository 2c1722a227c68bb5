"""Let commands share options: a dataclass among a command's arguments stands for its fields."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import is_dataclass
from inspect import Parameter, Signature, signature
from typing import Any


def with_groups_flattened(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it, with one argument for each option."""

    def flattened(**given: Any) -> None:
        _call(command, given)

    options = list(_options(command))
    vars(flattened)["__signature__"] = Signature(options)
    flattened.__annotations__ = {option.name: option.annotation for option in options}
    flattened.__doc__ = command.__doc__
    return flattened


def _options(function: Any) -> Iterator[Parameter]:
    for argument in signature(function).parameters.values():
        if is_dataclass(argument.annotation):
            yield from _options(argument.annotation)
        else:
            yield argument.replace(kind=Parameter.KEYWORD_ONLY)


def _call(function: Any, given: Mapping[str, Any]) -> Any:
    arguments = signature(function).parameters.items()
    return function(
        **{
            name: _call(each.annotation, given) if is_dataclass(each.annotation) else given[name]
            for name, each in arguments
        }
    )
