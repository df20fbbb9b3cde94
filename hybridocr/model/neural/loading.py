"""Loads a network and its tokenizer, and refuses one of the wrong kind before reading its weights."""

import io
import multiprocessing
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stderr
from dataclasses import dataclass
from typing import Any

import torch
import transformers

from hybridocr.errors import HybridOCRError
from hybridocr.model.neural.sources import Source

MASKED, CAUSAL, SEQ2SEQ = "masked language model", "causal language model", "sequence-to-sequence model"
_LOADERS = {MASKED: "AutoModelForMaskedLM", CAUSAL: "AutoModelForCausalLM", SEQ2SEQ: "AutoModelForSeq2SeqLM"}
_USES = {MASKED: "--masked-lm", CAUSAL: "--reranker", SEQ2SEQ: "--reranker or --seq2seq"}
_EXAMPLES = {MASKED: "RobBERT or BERT", CAUSAL: "GPT-2", SEQ2SEQ: "T5, ByT5 or mBART"}
_LONGEST = 512
# Without its files, a tokenizer is made up of the special tokens and a few more.
_STUB_TOKENS = 10
_SENTENCE = "de minister van oorlog trad af"
_SAMPLE = (
    'On the 3rd of May, 1871, Mr. Holt (a baker) was charged with theft. "Not guilty!" he said; de jury sprak hem '
    "vrij. Später zog er nach Köln, où il mourut à l'âge de 80 ans."
)


@dataclass(frozen=True)
class Network:
    kind: str
    model: Any
    tokenizer: Any

    @property
    def longest(self) -> int:
        """The most tokens that it is given at once. RoBERTa keeps two of its positions for itself."""
        positions = getattr(self.model.config, "max_position_embeddings", None) or _LONGEST + 2
        return int(min(positions - 2, self.tokenizer.model_max_length, _LONGEST))

    def encode(self, texts: Iterable[str], side: str = "text", **keywords: Any) -> list[list[int]]:
        """A "<mask>" in the text is only text, and a lone surrogate, which no tokenizer takes, a question mark."""
        valid = [text.encode(errors="replace").decode() for text in texts]
        return self.tokenizer(**{side: valid}, split_special_tokens=True, **keywords)["input_ids"]

    def read_a_sample(self) -> torch.Tensor:
        tokens = self.encode([_SAMPLE], truncation=True, max_length=self.longest)
        return self.model(input_ids=self.tensor(tokens)).logits

    def tensor(self, values: Any) -> torch.Tensor:
        return torch.as_tensor(values, device=self.model.device)

    def padded(self, rows: list[list[int]], filler: int | None = None) -> tuple[torch.Tensor, torch.Tensor]:
        """The rows at one length, and which of their places are real."""
        width = max(map(len, rows))
        filler = (self.tokenizer.pad_token_id or 0) if filler is None else filler
        return (
            self.tensor([row + [filler] * (width - len(row)) for row in rows]),
            self.tensor([[1] * len(row) + [0] * (width - len(row)) for row in rows]),
        )


def load_network(source: Source, flag: str, kinds: tuple[str, ...], device: str) -> Network:
    target = _device(device)
    if multiprocessing.parent_process():
        torch.set_num_threads(1)  # The other cores have workers of their own.
    keywords: dict[str, Any] = {"local_files_only": source.offline, "trust_remote_code": False}
    if source.gguf_file:
        keywords["gguf_file"] = source.gguf_file
    with _opening(source):
        config = transformers.AutoConfig.from_pretrained(source.place, **keywords)
        kind = _kind_of(config)
        if kind not in kinds:
            raise _wrong_kind(source, flag, kind, kinds)
        tokenizer = _tokenizer(source, keywords)
        model, found = getattr(transformers, _LOADERS[kind]).from_pretrained(
            source.place, config=config, dtype=torch.float32, output_loading_info=True, **keywords
        )
        model.to(target).eval()
    if found["missing_keys"]:  # transformers would fill them with random numbers
        raise HybridOCRError(
            f"{source.name}: it lacks weights that a {kind} needs, such as {min(found['missing_keys'])}. "
            "Name a checkpoint that was saved with its language-model head."
        )
    has_words = len(tokenizer) > len(tokenizer.all_special_ids) + _STUB_TOKENS
    fits = tokenizer.vocab_size <= model.get_input_embeddings().num_embeddings
    if not (has_words and fits) or (kind == MASKED and tokenizer.mask_token_id is None):
        raise HybridOCRError(f"{source.name}: its tokenizer is missing, or is another model's. Save the two together.")
    returned = tokenizer.decode(tokenizer(_SENTENCE)["input_ids"], skip_special_tokens=True)
    if returned.lower().split() != _SENTENCE.split():
        raise HybridOCRError(
            f"{source.name}: its tokenizer turns {_SENTENCE!r} into {returned!r}. "
            "Put the tokenizer.json that the model was trained with beside it."
        )
    return Network(kind, model, tokenizer)


def _tokenizer(source: Source, keywords: dict[str, Any]) -> Any:
    """What tokenizer.json says. AutoTokenizer takes only its vocabulary, and cuts as the model's family does."""
    usual = transformers.AutoTokenizer.from_pretrained(source.place, **keywords)
    if source.gguf_file or not _has_tokenizer_json(source):
        return usual
    # Older folders leave the special tokens to the family.
    stated = transformers.TokenizersBackend.from_pretrained(source.place, **usual.special_tokens_map, **keywords)
    if hasattr(usual, "src_lang"):  # Only mBART's own class marks a text with its language.
        for part in "normalizer", "pre_tokenizer", "decoder":
            setattr(usual.backend_tokenizer, part, getattr(stated.backend_tokenizer, part))
        return usual
    return stated


def _has_tokenizer_json(source: Source) -> bool:
    try:
        return bool(transformers.utils.cached_file(source.place, "tokenizer.json", local_files_only=source.offline))
    except OSError:
        return False


def _kind_of(config: Any) -> str | None:
    kind = type(config)
    if config.is_encoder_decoder:
        return SEQ2SEQ if kind in transformers.MODEL_FOR_SEQ_TO_SEQ_CAUSAL_LM_MAPPING else None
    # BERT has a causal class too, which reads ahead unless it was trained as a decoder.
    if kind in transformers.MODEL_FOR_MASKED_LM_MAPPING and not getattr(config, "is_decoder", False):
        return MASKED
    return CAUSAL if kind in transformers.MODEL_FOR_CAUSAL_LM_MAPPING else None


def _wrong_kind(source: Source, flag: str, kind: str | None, kinds: tuple[str, ...]) -> HybridOCRError:
    wanted = " or ".join(f"a {each} ({_EXAMPLES[each]})" for each in kinds)
    found = f"a {kind}, which goes with {_USES[kind]}" if kind else "no language model"
    return HybridOCRError(f"{source.name}: this is {found}. {flag} takes {wanted}.")


def _device(name: str) -> torch.device:
    if name == "auto":
        name = "cuda" if torch.cuda.is_available() else "cpu"
    try:
        torch.zeros(1, device=name).item()
    except (RuntimeError, AssertionError, ImportError):
        raise HybridOCRError(
            f"PyTorch cannot use the device {name!r} here. Give --device cpu, or one that it has: cuda, cuda:1, mps."
        ) from None
    return torch.device(name)


@contextmanager
def _opening(source: Source) -> Iterator[None]:
    try:
        # The reader of .gguf files draws its bar regardless.
        with quiet(), redirect_stderr(io.StringIO()) if source.offline else nullcontext():
            yield
    except HybridOCRError:
        raise
    except Exception as error:  # Each file format's reader has errors of its own.
        cause = str(error).strip().split("\n")[0][:200] or type(error).__name__
        raise HybridOCRError(
            f"{source.name}: this model cannot be loaded ({cause}). Check that it is whole, or fetch it again."
        ) from None


@contextmanager
def quiet() -> Iterator[None]:
    """Only a download shows its bar. Afterwards the logging is as the caller set it."""
    from huggingface_hub import utils as hub

    logging = transformers.logging
    verbosity, had_bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    # The switch of transformers throws the hub's too.
    restore_hub = hub.disable_progress_bars if hub.are_progress_bars_disabled() else hub.enable_progress_bars
    logging.set_verbosity_error()
    with warnings.catch_warnings(action="ignore"):  # that a variable overrules it
        logging.disable_progress_bar()
        restore_hub()
    try:
        yield
    finally:
        logging.set_verbosity(verbosity)
        if had_bars:
            with warnings.catch_warnings(action="ignore"):
                logging.enable_progress_bar()
                restore_hub()
