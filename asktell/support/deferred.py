"""A dict with entries that are worked out only if someone reads them."""

from collections.abc import Callable, Collection, Mapping
from functools import wraps
from typing import Any


def _after_filling(method: Callable[..., Any]) -> Any:
    @wraps(method)
    def filled(self: "Deferring", *arguments: Any) -> Any:
        for each in (self, *arguments):
            if isinstance(each, Deferring):
                each._fill()
        return method(self, *arguments)

    return filled


def _after_filling_its_key(method: Callable[..., Any]) -> Any:
    @wraps(method)
    def filled(self: "Deferring", key: str, *arguments: Any) -> Any:
        if self._deferred and key in self._deferred[0]:
            self._fill()
        return method(self, key, *arguments)

    return filled


class Deferring(dict[str, Any]):
    """However it is read, it looks as if every entry had been there all along."""

    _deferred: tuple[Collection[str], Callable[[], Mapping[str, Any]]] | None = None

    def _defer(self, keys: Collection[str], compute: Callable[[], Mapping[str, Any]]) -> None:
        """`compute` gives these entries, in place of any present ones."""
        self._fill()
        for key in keys:
            dict.pop(self, key, None)
        vars(self)["_deferred"] = keys, compute  # a result turns attributes into entries

    def _fill(self) -> None:
        if self._deferred:
            for key, value in self._deferred[1]().items():
                dict.setdefault(self, key, value)  # one that was set meanwhile stays
            vars(self).pop("_deferred", None)

    def __missing__(self, key: str) -> Any:
        if not (self._deferred and key in self._deferred[0]):
            raise KeyError(key)
        self._fill()
        return self[key]

    __contains__ = _after_filling_its_key(dict.__contains__)
    __delitem__ = _after_filling_its_key(dict.__delitem__)
    get = _after_filling_its_key(dict.get)
    pop = _after_filling_its_key(dict.pop)
    setdefault = _after_filling_its_key(dict.setdefault)

    __iter__ = _after_filling(dict.__iter__)
    __len__ = _after_filling(dict.__len__)
    __eq__ = _after_filling(dict.__eq__)
    __ne__ = _after_filling(dict.__ne__)
    __repr__ = _after_filling(dict.__repr__)
    __reduce_ex__ = _after_filling(dict.__reduce_ex__)
    copy = _after_filling(dict.copy)
    items = _after_filling(dict.items)
    keys = _after_filling(dict.keys)
    values = _after_filling(dict.values)
