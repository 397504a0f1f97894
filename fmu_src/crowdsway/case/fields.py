"""The building blocks of the case schema."""

import difflib
import unicodedata
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, model_serializer, model_validator
from pydantic_core import PydanticCustomError

from crowdsway import limits
from crowdsway.walkers.draws import TRUNCATION

# The outer bounds are far from any real value; they keep squares and products finite.
Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-1e30, le=1e30)]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=1e-30, le=1e30)]
NonNegative = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=1e30)]
Count = Annotated[int, Field(strict=True, ge=0, le=limits.WALKERS)]


def problem(key: str, message: str) -> PydanticCustomError:
    """An error at a dotted key below the section that is being checked."""
    return PydanticCustomError("case", "{message}", {"key": key, "message": message})


def suggestion(word: str, known: Iterable[str]) -> str:
    """What to tell someone who typed `word` where one of `known` belongs."""
    options = list(known)
    close = difflib.get_close_matches(word.lower(), options, n=1)
    return f"did you mean {close[0]!r}?" if close else f"expected one of: {', '.join(options)}"


def letters(text: str) -> str:
    """A name without its letter case, spaces, signs and accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text))).casefold()


def one_of(kind: str, name: Any, known: Iterable[str], key: str = "") -> str:
    """The known name with the same `letters`. Any other gets the list of choices."""
    options = list(dict.fromkeys(known))
    for option in options:
        if isinstance(name, str) and letters(option) == letters(name):
            return option
    raise problem(key, f"unknown {kind} {name!r:.60}; expected one of: {', '.join(options)}")


def refuse_unknown(keys: Iterable[str], known: Iterable[str]) -> None:
    """Raise on the first key that is not known."""
    options = list(known)
    for key in keys:
        if key not in options:
            raise problem(key, f"unknown key; {suggestion(key, options)}")


class Section(BaseModel):
    """A table of the case file."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @classmethod
    def known_keys(cls, data: dict[str, Any]) -> list[str]:
        """The keys that this table may hold."""
        return [name for name, field in cls.model_fields.items() if not field.exclude]

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        data = cls.expand(data)
        if isinstance(data, dict):
            refuse_unknown(data, cls.known_keys(data))
        return data

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Turn a shorthand into the table that it stands for."""
        return data


class Spread(Section):
    """A walker property: a number, `{ mean, sd }` or `{ min, max }`."""

    mean: Number | None = None
    sd: NonNegative | None = None
    min: Number | None = None
    max: Number | None = None

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, dict | Spread):
            return data
        if isinstance(data, bool) or not isinstance(data, int | float):
            raise problem("", "must be a number, { mean, sd } or { min, max }")
        if not abs(data) <= 1e30:
            raise problem("", "must be a finite number")
        return {"mean": data, "sd": 0.0}

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = {name for name, value in self if value is not None}
        if given not in ({"mean", "sd"}, {"min", "max"}):
            raise problem("", "give either mean and sd, or min and max")
        if self.spread < 0:
            raise problem("", "min must not exceed max")
        return self

    @model_serializer
    def _short_form(self) -> Any:
        return self.mean if self.sd == 0 else {k: v for k, v in self if v is not None}

    @property
    def flat(self) -> bool:
        """Whether the draws are uniform rather than normal."""
        return self.mean is None

    @property
    def centre(self) -> float:
        """The mean."""
        return ((self.min or 0.0) + (self.max or 0.0)) / 2 if self.mean is None else self.mean

    @property
    def spread(self) -> float:
        """The standard deviation, or half the range."""
        return ((self.max or 0.0) - (self.min or 0.0)) / 2 if self.sd is None else self.sd

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest possible draw."""
        reach = self.spread * (1.0 if self.flat else TRUNCATION)
        return self.centre - reach, self.centre + reach
