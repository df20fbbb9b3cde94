"""Memo tables: the only state that a pass may change."""

from collections.abc import Callable, Iterable, Sequence
from typing import Generic, TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")


class Memo(dict[Key, Value]):
    """A function's values. `map(memo.__getitem__, keys)` runs no Python for those that are known."""

    def __init__(self, function: Callable[[Key], Value]) -> None:
        self._function = function

    def __missing__(self, key: Key) -> Value:
        value = self[key] = self._function(key)
        return value


class BatchMemo(dict[Key, Value], Generic[Key, Value]):
    """For a function that is quicker on many keys at once. It keeps the latest `size` to twice that."""

    def __init__(self, function: Callable[[list[Key]], Iterable[Value]], size: int) -> None:
        self._function, self._size = function, size
        self._older: dict[Key, Value] = {}

    def __missing__(self, key: Key) -> Value:
        return self.many([key])[0]

    def many(self, keys: Sequence[Key]) -> list[Value]:
        if missing := [key for key in keys if key not in self]:
            if len(self) > self._size:
                self._older, missing = dict(self), list(keys)
                self.clear()
            older = self._older
            self.update({key: older[key] for key in missing if key in older})
            if new := [key for key in dict.fromkeys(missing) if key not in older]:
                self.update(zip(new, self._function(new), strict=True))
        return list(map(self.__getitem__, keys))
