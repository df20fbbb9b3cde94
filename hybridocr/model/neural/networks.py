"""The neural models that a run's options name. Without any, PyTorch is not imported."""

from functools import lru_cache
from typing import TYPE_CHECKING

from hybridocr.model.neural.sources import Source, locate, stamp
from hybridocr.options import Options

if TYPE_CHECKING:
    from hybridocr.model.neural.causal import CausalScorer
    from hybridocr.model.neural.loading import Network
    from hybridocr.model.neural.masked import MaskFiller
    from hybridocr.model.neural.seq2seq import Seq2Seq


class Networks:
    """Loads them all at once, so that a mistake shows before any text is read."""

    def __init__(self, options: Options) -> None:
        named = {"--masked-lm": options.masked_lm, "--seq2seq": options.seq2seq, "--reranker": options.reranker}
        sources = {flag: locate(name, flag) for flag, name in named.items() if name}
        self.stamps = [stamp(source.name) for source in sources.values()]
        self._loaded = {
            flag: _load(source, flag, options.device, repr(stamp(source.name))) for flag, source in sources.items()
        }

    def filler(self) -> "MaskFiller | None":
        if "--masked-lm" not in self._loaded:
            return None
        from hybridocr.model.neural.masked import MaskFiller

        return MaskFiller(self._loaded["--masked-lm"])

    def writer(self, lang: str) -> "Seq2Seq | None":
        if "--seq2seq" not in self._loaded:
            return None
        from hybridocr.model.neural.seq2seq import Seq2Seq

        return Seq2Seq(self._loaded["--seq2seq"], lang)

    def scorer(self, lang: str) -> "CausalScorer | Seq2Seq | None":
        if "--reranker" not in self._loaded:
            return None
        from hybridocr.model.neural.causal import CausalScorer
        from hybridocr.model.neural.loading import CAUSAL
        from hybridocr.model.neural.seq2seq import Seq2Seq

        network = self._loaded["--reranker"]
        return CausalScorer(network) if network.kind == CAUSAL else Seq2Seq(network, lang)


@lru_cache(maxsize=3)  # `hybridocr.correct` makes a new corrector for each text.
def _load(source: Source, flag: str, device: str, _stamp: str) -> "Network":
    from hybridocr.model.neural.loading import CAUSAL, MASKED, SEQ2SEQ, load_network

    kinds = {"--masked-lm": (MASKED,), "--seq2seq": (SEQ2SEQ,), "--reranker": (CAUSAL, SEQ2SEQ)}
    return load_network(source, flag, kinds[flag], device)
