"""Which languages stay in memory while a collection passes through."""

from hybridocr.model.folder import Model
from hybridocr.runtime.memory import give_back, release_pages

_RESIDENT = 2
# Loading a model again takes about as long as correcting a tenth of this many characters.
_CHARACTERS_A_RELOAD, _FREE_RELOADS = 1_000_000, 8


class Residents:
    """The latest two. Where more keep taking turns, all stay, or most of the time would go into loading."""

    def __init__(self) -> None:
        self._loaded: list[Model] = []  # the latest last
        self._unloaded: set[Model] = set()
        self._reloads_left = float(_FREE_RELOADS)

    def use(self, model: Model, characters: int) -> None:
        self._reloads_left = min(self._reloads_left + characters / _CHARACTERS_A_RELOAD, _FREE_RELOADS)
        if self._loaded[-1:] == [model]:
            return
        if model in self._unloaded:
            self._unloaded.remove(model)
            self._reloads_left -= 1
        self._loaded = [*(other for other in self._loaded if other is not model), model]
        if len(self._loaded) > _RESIDENT and self._reloads_left >= 1:
            oldest = self._loaded.pop(0)
            self._unloaded.add(oldest)
            oldest.unload()
            give_back()
        elif len(self._loaded) == _RESIDENT:
            release_pages()
