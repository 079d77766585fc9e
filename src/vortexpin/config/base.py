"""The base of every config model, and the types that accept numbers, words and kinds as people type them."""

import math
import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import reduce
from operator import or_
from pkgutil import resolve_name
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
)

from vortexpin.core.errors import InputError

T = TypeVar("T")


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


def suggestion(word: str, options: Iterable[str]) -> str:
    """A sentence with the nearest right name, or with all of them if none is near."""
    names = {name.lower(): name for name in options}
    if nearest := get_close_matches(str(word).lower(), names, 1):
        return f"Did you mean {names[nearest[0]]}?"
    return f"Choose from {', '.join(names.values())}." if names else "There is none to choose from."


def _number(value: Any) -> float:
    text = str(value).strip().replace("−", "-")
    if re.fullmatch(r"[-+]?[\d.]+(,\s*[\d.e+-]+)+", text):
        raise InputError(
            f"{text} is not one number. Write decimals with a point (0.5), thousands without commas "
            "(10000), and a list in brackets ([1, 2])."
        )
    try:
        number = float(text.replace(".nan", "nan").replace(".inf", "inf"))
    except ValueError:
        raise InputError(f"must be a number, such as 0.1 or 1e5, not {text[:40]!r}.") from None
    if not math.isfinite(number):
        raise InputError(f"must be a finite number, not {text}.")
    return number + 0.0  # −0 and 0 name one run


def _whole(value: Any) -> int:
    number = _number(value)
    if number != int(number):
        raise InputError(f"must be a whole number, not {value}.")
    return int(value) if str(value).strip().isdecimal() else int(number)


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


class _OneOrMany:
    """Tells editors that the brackets around a single value are optional."""

    def __get_pydantic_json_schema__(self, core: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        many = handler(core)
        return {"anyOf": [many["items"], many]}


def none_is(word: str) -> BeforeValidator:
    """Lets `word` stand for None, which a list of numbers can then mix in."""
    return BeforeValidator(lambda value: None if _lower(value) in (word, "null", "none") else value)


def number_or(word: str) -> WithJsonSchema:
    """Tells editors of the word that `none_is` lets in."""
    return WithJsonSchema({"anyOf": [{"type": "number"}, {"const": word}]})


def _plain_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w.+-]*", name) or len(name.encode()) > 100:
        raise InputError(
            "a name also names files, so it may hold only letters, digits and _ . + -, must start with a "
            "letter or a digit, and may be 100 bytes long. Rename it."
        )
    return name


Name = Annotated[str, AfterValidator(_plain_name)]


LOWER = BeforeValidator(_lower)


Finite = Annotated[float, BeforeValidator(_number)]


Positive = Annotated[float, Field(gt=0), BeforeValidator(_number)]


NonNegative = Annotated[float, Field(ge=0), BeforeValidator(_number)]


Count = Annotated[int, Field(ge=1), BeforeValidator(_whole)]


Index = Annotated[int, Field(ge=0), BeforeValidator(_whole)]


Sign = Annotated[Literal["attractive", "repulsive"], LOWER]
Many = Annotated[
    list[T],
    BeforeValidator(_as_list),
    AfterValidator(lambda values: list(dict.fromkeys(values))),
    _OneOrMany(),
]


class OneOf:
    """An annotation. `kinds` names each one's model, as `module:name`. If `bare`, a name alone will do."""

    def __init__(self, kinds: Mapping[str, str], bare: bool = False) -> None:
        self.kinds, self.bare = kinds, bare

    def model_for(self, value: Any) -> type[Section]:
        if not isinstance(value, dict) or "kind" not in value:
            first, names = next(iter(self.kinds)), ", ".join(self.kinds)
            raise InputError(f"needs a kind, as in {{kind: {first}}}. The kinds are {names}.")
        kind = str(value["kind"]).strip().lower()
        if kind not in self.kinds:
            raise InputError(f"there is no kind {value['kind']}. {suggestion(kind, self.kinds)}")
        return resolve_name(self.kinds[kind])

    def _validate(self, value: Any) -> Section:
        value = {"kind": value} if self.bare and isinstance(value, str) else value
        return self.model_for(value).model_validate({**value, "kind": str(value["kind"]).strip().lower()})

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        names: Any = Literal
        options = [
            *map(resolve_name, self.kinds.values()),
            *([names[tuple(self.kinds)]] if self.bare else []),
        ]
        validator = PlainValidator(self._validate, json_schema_input_type=reduce(or_, options))
        serializer = PlainSerializer(lambda section: section.model_dump(mode="json"))
        return handler.generate_schema(Annotated[source, validator, serializer])
