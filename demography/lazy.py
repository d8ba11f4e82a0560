"""Results that are computed when first asked for."""

from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar, overload

Result = TypeVar("Result")


class cached_property(Generic[Result]):
    """`functools.cached_property` without its lock.

    Python 3.11 holds one lock for all instances, so one slow request would stall every other thread.
    Two threads that ask one instance at once may both compute; both get the value stored first.
    """

    def __init__(self, compute: Callable[[Any], Result]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, instance: None, owner: type | None = None) -> Self: ...

    @overload
    def __get__(self, instance: object, owner: type | None = None) -> Result: ...

    def __get__(self, instance: object, owner: type | None = None) -> Self | Result:
        if instance is None:
            return self
        return vars(instance).setdefault(self._name, self._compute(instance))
