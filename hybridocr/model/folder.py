"""A model folder: its manifest, and its parts, each loaded when first needed."""

import json
from dataclasses import asdict, dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from hybridocr.errors import HybridOCRError, require_known_format
from hybridocr.model.cloze import CLOZE, Cloze
from hybridocr.model.lexicon.codes import language_code
from hybridocr.model.lexicon.detect import known_languages
from hybridocr.model.lexicon.index import load_index
from hybridocr.model.lexicon.language import Language, read_language
from hybridocr.model.lexicon.lexicon import Lexicon
from hybridocr.model.lexicon.rewrites import Rewrites, index_rewrites
from hybridocr.model.lexicon.variants import VARIANTS, Variants, read_variants
from hybridocr.model.ngram.bigrams import load_bigrams
from hybridocr.model.ngram.characters import CharacterModel
from hybridocr.model.ngram.words import WordModel
from hybridocr.model.smt.channel import Channel, Confusions, estimate_channel
from hybridocr.model.smt.decoder import Decoder, load_decoder
from hybridocr.model.smt.lookalikes import LOOKALIKES, lookalikes
from hybridocr.model.smt.misreads import LONGEST_WORD, Misreads, estimate_misreads
from hybridocr.model.trees import Trees, load_trees
from hybridocr.runtime.builtin_files import BUILT_IN
from hybridocr.runtime.cache import Arrays, cached_arrays, cached_json, digest
from hybridocr.runtime.memory import reloadable
from hybridocr.runtime.packed import read_packed, reading
from hybridocr.text.tokens import code_points, from_code_points

FORMAT_VERSION = 5
PARTS = ("lexicons", "lm", "moses-configs")
# Confusions belong to the script and the engine, so a language without a model borrows these.
_LENDER = "nl"


@dataclass
class Manifest:
    format_version: int = FORMAT_VERSION
    sources: list[str] = field(default_factory=list)  # word counts, in lexicons/
    word_models: dict[str, list[str]] = field(default_factory=dict)  # in lm/, each with the sources of its text
    made: list[dict[str, Any]] = field(default_factory=list)  # how, one entry a training run
    has_cloze: bool = False
    specialised: bool = False  # for its user's information: the gate was refined on real pairs

    def write(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self), indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


@dataclass(frozen=True)
class ModelPaths:
    root: Path
    lang: str

    def lexicon(self, name: str) -> Path:
        return self.root / "lexicons" / self.lang / name

    def lm(self, name: str) -> Path:
        return self.root / "lm" / self.lang / name

    def config(self, name: str) -> Path:
        return self.root / "moses-configs" / self.lang / name

    def files(self) -> list[Path]:
        return sorted(file for part in PARTS for file in (self.root / part / self.lang).glob("*") if file.is_file())


LANGUAGE_FILE, MANIFEST, CONFUSIONS, MOSES_INI = "language.toml", "manifest.json", "confusions.tsv.gz", "moses.ini"
MISREAD_WORDS = "misread-words.tsv.gz"
GATES = ("gate-right.txt.gz", "gate-harm.txt.gz")
FIRST_TREES = "gate-scout.txt.gz"
# In moses-configs. They serve every model and language, and each kind of opinion has two: for right and for harm.
OPINION_TREES = "opinions/{}-right.txt.gz", "opinions/{}-harm.txt.gz"
_INDEXING_CONFUSIONS = "indexing the confusions"


class Model:
    """With no manifest, this is the stand-in for a language without a model: word frequencies and a channel."""

    def __init__(self, paths: ModelPaths, manifest: Manifest | None, *, small: bool = False) -> None:
        self._small = small
        self.paths = paths
        self.lang = paths.lang
        self.is_trained = manifest is not None
        self.manifest = manifest or Manifest()
        reloadable.add(self)

    def unload(self) -> None:
        """Lets go of the large parts, which load again when they are needed."""
        for part in "lexicon", "decoder", "word_models", "bigrams", "cloze":
            vars(self).pop(part, None)

    @cached_property
    def for_small_machines(self) -> "Model":
        return Model(self.paths, self.manifest if self.is_trained else None, small=True)

    @cached_property
    def language(self) -> Language:
        file = self.paths.lexicon(LANGUAGE_FILE)
        return read_language(self.lang, file) if self.is_trained or file.exists() else Language(self.lang)

    @cached_property
    def lexicon(self) -> Lexicon:
        sources = [self.paths.lexicon(name) for name in self.manifest.sources]
        index = load_index(self.language, sources, small=self._small)
        return Lexicon(self.language, index, self.characters if self.is_trained else None)

    @cached_property
    def confusions(self) -> Confusions:
        return Confusions.read(self._confusions_file)

    @cached_property
    def misread_words(self) -> Confusions:
        """Format 1 has none."""
        file = self.paths.config(MISREAD_WORDS)
        return Confusions.read(file, LONGEST_WORD) if self.is_trained and file.exists() else Confusions()

    @cached_property
    def misreads(self) -> Misreads:
        def index() -> Misreads:
            return estimate_misreads(self.misread_words, self.confusions.noise(), self.channel)

        file = self.paths.config(MISREAD_WORDS)
        with reading(file):
            key = digest([file] * (self.is_trained and file.exists()), self._confusions_key)
        return Misreads(*cached_json(f"misreads-{key}", index, _INDEXING_CONFUSIONS))

    @cached_property
    def channel(self) -> Channel:
        arrays = self._channel_arrays
        return Channel(arrays["single"], arrays["rules"], arrays["cheapest"])

    @cached_property
    def misread_characters(self) -> frozenset[str]:
        """Those that an engine has written where they were not printed."""
        return frozenset(from_code_points(self._channel_arrays["made_up"]))

    @cached_property
    def _channel_arrays(self) -> Arrays:
        def index() -> Arrays:
            channel = estimate_channel(self.confusions).cheaper(lookalikes())
            made_up = code_points(self.confusions.made_up_characters())
            return {
                "single": channel.tables[0],
                "rules": channel.tables[1],
                "cheapest": channel.cheapest,
                "made_up": made_up,
            }

        return cached_arrays(f"channel-{self._confusions_key}", index, _INDEXING_CONFUSIONS)

    @cached_property
    def _confusions_key(self) -> str:
        with reading(self._confusions_file):
            return digest([self._confusions_file, LOOKALIKES])

    @property
    def _confusions_file(self) -> Path:
        return (self.paths if self.is_trained else ModelPaths(BUILT_IN, _LENDER)).config(CONFUSIONS)

    @cached_property
    def decoder(self) -> Decoder:
        return load_decoder(self.paths.config(MOSES_INI))

    @property
    def characters(self) -> CharacterModel:
        return self.decoder.characters

    @cached_property
    def word_models(self) -> list[WordModel]:
        return [WordModel(self.paths.lm(name)) for name in self.manifest.word_models]

    @cached_property
    def bigrams(self) -> np.ndarray:
        return load_bigrams(self.word_models)

    @cached_property
    def cloze(self) -> Cloze | None:
        """Only the built-in models have one from format 4 on, and those that were trained on from them."""
        return Cloze.read(self.paths.lm(CLOZE)) if self.manifest.has_cloze else None

    @cached_property
    def gates(self) -> list[Trees]:
        return [load_trees(self.paths.config(name)) for name in GATES]

    @cached_property
    def first_trees(self) -> Trees:
        return load_trees(self.paths.config(FIRST_TREES))

    @cached_property
    def variants(self) -> Variants:
        return read_variants(self.paths.lexicon(VARIANTS))

    @cached_property
    def rewrites(self) -> Rewrites:
        return index_rewrites(self.variants)

    @cached_property
    def fingerprint(self) -> str:
        with reading(self.paths.root):
            return digest(self.paths.files(), self.lang)


def model_languages(folder: Path | None = None) -> list[str]:
    """The languages that a model folder has, or the built-in one."""
    root = folder or BUILT_IN
    found = sorted(file.parent.name for file in root.glob(f"moses-configs/*/{MANIFEST}"))
    if folder and not found:
        cause = f"it has no moses-configs/LANG/{MANIFEST}" if folder.exists() else "there is no such folder"
        raise HybridOCRError(f"{folder}: not a model, as {cause}. Name a folder that `hybridocr train` wrote.")
    return found


def load_model(lang: str, folder: Path | None = None, *, has_word_list: bool = False) -> Model:
    """The language may be written in any way that `language_code` knows; the model's `lang` is its code."""
    available = model_languages(folder)
    given, lang = lang, language_code(lang, available)
    if lang in available:
        return open_model(ModelPaths(folder, lang)) if folder else _built_in(lang)
    if folder:
        raise HybridOCRError(
            f"{folder}: this model is for {', '.join(available)}, not {lang}. Change --lang or --model."
        )
    if lang.isalnum() and (has_word_list or lang in known_languages()):
        return Model(ModelPaths(BUILT_IN, lang), None)
    raise HybridOCRError(
        f"The language {given!r} is unknown. There are models for {', '.join(available)}, and word frequencies for "
        f"{', '.join(sorted(set(known_languages()) - set(available)))}. For any other, give a word list with --lexicon."
    )


def with_current_gate(model: Model) -> Model:
    """The model itself, or the built-in one if its gate is of a format before 3. A gate serves any language."""
    return model if model.manifest.format_version >= 3 else _built_in(_LENDER)


@cache
def opinion_trees(kind: str) -> list[Trees]:
    return [load_trees(BUILT_IN / "moses-configs" / name.format(kind)) for name in OPINION_TREES]


@cache
def _built_in(lang: str) -> Model:
    return open_model(ModelPaths(BUILT_IN, lang))


def open_model(paths: ModelPaths) -> Model:
    file = paths.config(MANIFEST)
    text = read_packed(file)
    with reading(file):
        fields = json.loads(text)
        require_known_format(file, fields["format_version"], FORMAT_VERSION)
        manifest = Manifest(**fields)
        for name, sources in dict(manifest.word_models).items():
            if not set(sources) <= set(manifest.sources):
                raise ValueError(f"{name} names a source that the model lacks")
    return Model(paths, manifest)
