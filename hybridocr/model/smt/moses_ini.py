"""moses.ini: the features of a monotone character model, and their weights."""

import math
import os
import re
from dataclasses import dataclass
from pathlib import Path

from hybridocr.errors import HybridOCRError
from hybridocr.runtime.packed import read_packed, reading

_TABLE, _LANGUAGE_MODEL = "PhraseDictionaryMemory", "KENLM"
_PENALTIES = ("WordPenalty", "PhrasePenalty", "UnknownWordPenalty")
_BINARY_TABLES = ("PhraseDictionaryCompact", "PhraseDictionaryOnDisk", "PhraseDictionaryBinary", "ProbingPT")
_BINARY_KENLM = b"mmap lm "
# Always zero in a monotone search.
_WITHOUT_EFFECT = ("Distortion",)


@dataclass(frozen=True)
class MosesConfig:
    phrase_table: Path
    language_models: tuple[Path, ...]
    translation_weights: tuple[float, ...] = (0.2, 0.2, 0.2, 0.2)
    language_weights: tuple[float, ...] = (0.5,)
    word_penalty: float = 0.0
    phrase_penalty: float = 0.2
    unknown_penalty: float = 1.0
    table_limit: int = 20

    def write(self, path: Path) -> None:
        def relative(file: Path) -> str:
            return Path(os.path.relpath(file, path.parent)).as_posix()

        lines = ["[input-factors]", "0", "", "[mapping]", "0 T 0", "", "[distortion-limit]", "0", "", "[feature]"]
        lines += _PENALTIES
        lines.append(
            f"{_TABLE} name=TranslationModel0 num-features={len(self.translation_weights)} "
            f"path={relative(self.phrase_table)} input-factor=0 output-factor=0 table-limit={self.table_limit}"
        )
        lines += (f"KENLM name=LM{n} factor=0 path={relative(lm)} order=6" for n, lm in enumerate(self.language_models))
        lines += "", "[weight]"
        penalties = self.word_penalty, self.phrase_penalty, self.unknown_penalty
        lines += (f"{name}0= {weight:.4f}" for name, weight in zip(_PENALTIES, penalties, strict=True))
        lines.append("TranslationModel0= " + " ".join(f"{weight:.4f}" for weight in self.translation_weights))
        lines += (f"LM{number}= {weight:.4f}" for number, weight in enumerate(self.language_weights))
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def read_moses_ini(path: Path) -> MosesConfig:
    text = read_packed(path)
    with reading(path):
        return _parse(path, _sections(text))


def _sections(text: str) -> dict[str, list[str]]:
    sections: dict[str, list[str]] = {}
    lines: list[str] = []
    for line in map(str.strip, text.splitlines()):
        if header := re.fullmatch(r"\[(.+)\]", line):
            lines = sections.setdefault(header[1], [])
        elif line and not line.startswith("#"):
            lines.append(line)
    return sections


def _refuse(path: Path, what: str) -> HybridOCRError:
    return HybridOCRError(f"{path}: {what} is not supported. Use a monotone character model with one phrase table.")


def _locate(ini: Path, written: str) -> Path:
    """Moses writes the absolute paths of the machine that trained it, and may leave out a .gz."""
    named = ini.parent / written
    places = (file.with_name(file.name + suffix) for file in (named, ini.parent / named.name) for suffix in ("", ".gz"))
    return next(filter(Path.is_file, places), named)


def _arpa_of(model: Path) -> Path:
    """KenLM cannot list the n-grams of a binary model, so it takes the ARPA file beside it."""
    with reading(model), model.open("rb") as stream:
        if stream.read(len(_BINARY_KENLM)) != _BINARY_KENLM:
            return model
    stem = model.stem.removesuffix(".arpa")
    if arpa := next(filter(Path.is_file, (model.with_name(stem + end) for end in (".arpa", ".arpa.gz"))), None):
        return arpa
    raise HybridOCRError(
        f"{model}: this is a binary KenLM model, which cannot be read. Put the ARPA file that build_binary made it "
        f"from beside it, as {stem}.arpa. If that is lost, run lmplz on the same text again."
    )


def _parse(path: Path, sections: dict[str, list[str]]) -> MosesConfig:
    if sections.get("distortion-limit", ["0"]) != ["0"]:
        raise _refuse(path, "reordering (a distortion-limit other than 0)")
    if sections.get("input-factors", ["0"]) != ["0"]:
        raise _refuse(path, "a factored model (input-factors other than 0)")
    weights = {}
    for line in sections.get("weight", []):
        name, _, numbers = line.partition("=")
        weights[name.strip()] = tuple(map(float, numbers.split()))
        if not all(math.isfinite(weight) and abs(weight) < 1e6 for weight in weights[name.strip()]):
            raise ValueError(f"the weight {name} is out of range")

    features: dict[str, list[tuple[dict[str, str], tuple[float, ...]]]] = {}
    for kind, *pairs in map(str.split, sections.get("feature", [])):
        if kind in _WITHOUT_EFFECT:
            continue
        if kind in _BINARY_TABLES:
            raise HybridOCRError(
                f"{path}: {kind} is a binary phrase table. Name the phrase-table.gz that it was made from, as {_TABLE}."
            )
        if kind not in (_TABLE, _LANGUAGE_MODEL, *_PENALTIES):
            raise _refuse(path, f"the feature {kind}")
        settings = {key: value for key, _, value in (pair.partition("=") for pair in pairs)}
        name = settings.get("name", f"{kind}{len(features.get(kind, []))}")
        given = weights.get(name, (1.0,) if kind == "UnknownWordPenalty" else ())
        if len(given) != int(settings.get("num-features", 1)) or not given:
            raise ValueError(f"{name} does not have as many weights as scores")
        features.setdefault(kind, []).append((settings, given))
    if _TABLE not in features or _LANGUAGE_MODEL not in features:
        raise ValueError(f"it needs a {_TABLE} and a {_LANGUAGE_MODEL} feature")
    if len(features[_TABLE]) > 1:
        raise _refuse(path, f"a second {_TABLE}")

    table, translation_weights = features[_TABLE][0]
    word, phrase, unknown = (features[kind][0][1][0] if kind in features else 0.0 for kind in _PENALTIES)
    return MosesConfig(
        phrase_table=_locate(path, table["path"]),
        language_models=tuple(_arpa_of(_locate(path, settings["path"])) for settings, _ in features[_LANGUAGE_MODEL]),
        translation_weights=translation_weights,
        language_weights=tuple(given[0] for _, given in features[_LANGUAGE_MODEL]),
        word_penalty=word,
        phrase_penalty=phrase,
        unknown_penalty=unknown,
        table_limit=max(int(table.get("table-limit", 20)), 0),
    )
