"""The named choices that the Python functions and the command line share."""

from typing import Any, Literal, get_args

from crowdsway.errors import InputError

Engine = Literal["native", "python"]
Direction = Literal["lateral", "vertical", "longitudinal"]
DIRECTIONS: tuple[Direction, ...] = get_args(Direction)
Comfort = Literal["maximum", "medium", "minimum"]
COMFORT_LEVELS: tuple[Comfort, ...] = get_args(Comfort)
Input = Literal["acceleration", "velocity", "displacement"]
Units = Literal["si", "mm-t-s", "mm-kg-ms", "in-lbf-s"]
Platforms = Literal["host", "all"]


def check_choice(name: str, value: object, choices: Any) -> None:
    """Refuse a value that is not one of a `Literal`'s."""
    if value not in get_args(choices):
        listed = " or ".join(map(repr, get_args(choices)))
        raise InputError(f"{name}: must be {listed}; got {value!r}")
