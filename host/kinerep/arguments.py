"""Telling a caller which argument has the wrong type, in place of a traceback from inside.

A function's annotations are consulted only once it has failed. So they cost nothing, and a value
that works though they do not foresee it, such as a numpy integer, keeps working.
"""

import dataclasses
import functools
import inspect
import numbers
import reprlib
import sys
import types
import typing
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, TypeVar

from kinerep.errors import KinerepError

Function = TypeVar("Function", bound=Callable[..., Any])

_LOOSELY = {int: numbers.Integral, float: numbers.Real, tuple: list | tuple, bool: object}
_BUILT_BY_USERS = ("Dataset", "Entry", "Span", "Recording")
_SPOKEN = {
    "str": "text",
    "int": "a whole number",
    "float": "a number",
    "PathLike": "a path",
    "NoneType": "None",
    "Mapping": "a dict",
    "Iterable": "a list",
    "Sequence": "a list",
    "Callable": "a function",
    "ndarray": "a numpy array",
    "Model": "a Model, as `train` and `load_model` give",
    "Device": "a Device, as `connect` gives",
    "Recording": "a Recording, as `load_recording` gives",
}


class WrongType(KinerepError, TypeError):
    pass


def explaining(function: Function) -> Function:
    """``function``, raising `WrongType` if it fails and an argument belies its annotation."""
    # A generator or a context manager would fail only later, out of reach.
    lazy = inspect.isgeneratorfunction(inspect.unwrap(function))

    @functools.wraps(function)
    def explained(*args: Any, **kwargs: Any) -> Any:
        if lazy and (complaint := _complaint(function, args, kwargs)):
            raise WrongType(complaint)
        try:
            return function(*args, **kwargs)
        except KinerepError:
            raise
        except Exception:
            if complaint := _complaint(function, args, kwargs):
                raise WrongType(complaint) from None
            raise

    return typing.cast(Function, explained)


def _complaint(function: Callable[..., Any], args: tuple, kwargs: dict[str, Any]) -> str:
    signature = inspect.signature(function)
    try:
        given = signature.bind(*args, **kwargs).arguments
    except TypeError:
        return ""  # Python's own message names what is missing or unknown.
    faults = [
        fault
        for name, value in given.items()
        for fault in _faults(name, value, signature.parameters[name].annotation, function)
    ]
    return f"{function.__name__}: {' '.join(faults[:3])}" if faults else ""


def _faults(name: str, value: object, annotation: object, owner: Any) -> Iterator[str]:
    kinds = _choices(_resolved(annotation, owner))
    if {"Dataset", "PathLike"} <= {_name(kind) for kind in kinds} and _name(value) != "Dataset":
        return  # The readers take more than that, and explain themselves.
    if not any(_fits(value, kind) for kind in kinds):
        wanted = (_SPOKEN.get(_name(kind), f"a {_name(kind)}") for kind in kinds)
        yield (
            f"{name} is {reprlib.repr(value)}, of type {type(value).__name__}. "
            f"Give {' or '.join(dict.fromkeys(wanted))}."
        )
    elif isinstance(value, list | tuple):
        for index, item in enumerate(value):
            yield from _faults(f"{name}[{index}]", item, Any, owner)
    elif _name(value) in _BUILT_BY_USERS:
        for field in dataclasses.fields(value):  # type: ignore[arg-type]
            yield from _faults(
                f"{name}.{field.name}", getattr(value, field.name), field.type, value
            )


def _resolved(annotation: object, owner: Any) -> object:
    """An annotation that is written as text may name a public class that was never imported."""
    if not isinstance(annotation, str):
        return Any if annotation is inspect.Parameter.empty else annotation
    package, names = sys.modules["kinerep"], dict(vars(sys.modules[owner.__module__]))
    while True:
        try:
            return eval(annotation, names)
        except NameError as error:
            if error.name not in package.__all__:
                return Any
            names[str(error.name)] = getattr(package, str(error.name))


def _choices(kind: Any) -> tuple[Any, ...]:
    union = typing.get_origin(kind) in (typing.Union, types.UnionType)
    return typing.get_args(kind) if union else (kind,)


def _name(kind: object) -> str:
    kind = typing.get_origin(kind) or kind
    return kind.__name__ if isinstance(kind, type) else type(kind).__name__


def _fits(value: object, kind: Any) -> bool:
    origin = typing.get_origin(kind) or kind
    if origin is Any or not isinstance(origin, type):
        return True
    if typing.Protocol in origin.__bases__:
        return all(hasattr(value, name) for name in vars(origin) if not name.startswith("_"))
    if not isinstance(value, _LOOSELY.get(origin, origin)):
        return False
    inner = typing.get_args(kind)
    if not (inner and isinstance(value, Collection)) or _name(kind) == "ndarray":
        return True
    columns = (value, value.values()) if isinstance(value, Mapping) else (value,)
    return all(
        any(_fits(item, choice) for choice in _choices(wanted))
        for items, wanted in zip(columns, inner, strict=False)
        for item in items
    )
