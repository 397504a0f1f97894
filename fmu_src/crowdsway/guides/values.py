"""Every number taken from a design guide, read from the TOML file beside that guide's code.

We have not read the guides' own texts. A second-hand value was read in engineers' open tools or in
a paper that quotes the guide; an unconfirmed one is from memory.
"""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class GuideValue:
    """A number or list from a design guide, and how well it is sourced."""

    values: tuple[float, ...]
    status: str
    description: str


@cache
def shipped_values() -> dict[str, GuideValue]:
    """The values by the names under which a case can replace them."""
    return {
        name: GuideValue(listed(entry["value"]), entry["status"], entry["description"])
        for path in sorted(Path(__file__).parent.glob("*.toml"))
        for name, entry in tomllib.loads(path.read_text("utf-8")).items()
    }


def listed(value: Any) -> Any:
    """A list as a tuple, and a single value as a tuple of one."""
    return tuple(value) if isinstance(value, list | tuple) else (value,)
