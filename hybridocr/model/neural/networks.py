"""The neural models that a run's options name. Without any, PyTorch is not imported."""

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from hybridocr.errors import require_extra
from hybridocr.model.neural.sources import Source, locate, stamp
from hybridocr.options import NEURAL_MODELS, Options

if TYPE_CHECKING:
    from hybridocr.model.neural.causal import CausalScorer
    from hybridocr.model.neural.masked import MaskFiller
    from hybridocr.model.neural.seq2seq import Seq2Seq


class Stages(NamedTuple):
    """Of one language."""

    filler: "MaskFiller | None" = None
    scorer: "CausalScorer | Seq2Seq | None" = None
    writer: "Seq2Seq | None" = None


class Networks:
    """Loads those that are named at once, so that a mistake shows before any text is read."""

    def __init__(self, options: Options) -> None:
        self._options = options
        if options.neural:
            require_extra("neural", "--neural", "torch", "transformers")
        named = {option: name for option in NEURAL_MODELS if (name := getattr(options, option))}
        self.stamps = list(map(stamp, named.values()))
        self._named = self._loaded(named)

    def names(self, lang: str) -> dict[str, str]:
        """By option. `--neural` fills those that the user left open."""
        named = {option: getattr(self._options, option) for option in self._named}
        return _defaults(lang) | named if self._options.neural else named

    def stages(self, lang: str) -> Stages:
        chosen = {option: name for option, name in self.names(lang).items() if option not in self._named}
        if not (loaded := self._named | self._loaded(chosen)):
            return Stages()
        from hybridocr.model.neural.loading import Network
        from hybridocr.model.neural.seq2seq import Seq2Seq

        in_order = map(loaded.get, ("masked_lm", "reranker", "seq2seq"))
        return Stages(*(Seq2Seq(each, lang) if isinstance(each, Network) else each for each in in_order))  # type: ignore[arg-type]

    def _loaded(self, names: dict[str, str]) -> dict[str, Any]:
        sources = {option: locate(name, _flag(option)) for option, name in names.items()}
        device = self._options.device
        return {option: _load(each, option, device, repr(stamp(each.name))) for option, each in sources.items()}


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _defaults(lang: str) -> dict[str, str]:
    import tomllib

    tables = tomllib.loads(Path(__file__).with_name("defaults.toml").read_text(encoding="utf-8"))
    return tables.get(lang, tables["others"])


@lru_cache(maxsize=3)  # `hybridocr.correct` makes a new corrector for each text.
def _load(source: Source, option: str, device: str, _stamp: str) -> Any:
    """A sequence-to-sequence model stays a bare network, since it must be told each language."""
    from hybridocr.model.neural.causal import CausalScorer
    from hybridocr.model.neural.loading import CAUSAL, MASKED, SEQ2SEQ, load_network
    from hybridocr.model.neural.masked import MaskFiller

    kinds = {"masked_lm": (MASKED,), "seq2seq": (SEQ2SEQ,), "reranker": (CAUSAL, SEQ2SEQ)}
    network = load_network(source, _flag(option), kinds[option], device)
    return (
        MaskFiller(network) if network.kind == MASKED else CausalScorer(network) if network.kind == CAUSAL else network
    )
