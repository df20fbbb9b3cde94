"""Builds a model by the built-in recipe, with smaller sizes and two of its languages, from a tiny corpus."""

import hashlib
import json
import random
import re
import subprocess
import sys
import tomllib

from support import ROOT, needs_module, needs_program

import hybridocr

pytest_plugins = ["tiny_networks"]

PARTS = {
    "nl": ("De bakker|Mijn oudste zuster|Een vreemde schipper", "kocht|bekeek|verkocht", "het brood|een mand|de lamp",
           "op de markt|naast de molen|in de winkel"),
    "en": ("The baker|My eldest sister|A foreign sailor", "bought|examined|mended", "the bread|a basket|the lamp",
           "at the market|beside the mill|in the morning"),
}  # fmt: skip
SIZES = {"passages": 3000, "speech": 100, "dialect": 2000, "printed": 400, "short": 8, "cloze": 4096, "heard": 1500}


def prose(lang, sentences, choose):
    options = [part.split("|") for part in PARTS[lang]]

    def sentence():
        name = "".join(choose.choices(["wa", "ter", "lo", "mi", "den", "ru", "bel", "ko"], k=3)).capitalize()
        subject, *rest = map(choose.choice, options)
        return f"{subject}, {name}, {' '.join(rest)}."

    return " ".join(sentence() for _ in range(sentences))


def write(file, text):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text, encoding="utf-8")


def write_corpus(data, recipe):
    choose = random.Random(1)
    for lang in PARTS:
        texts = [name for genre in recipe[lang]["genres"].values() for name in genre["texts"]]
        for name in texts + recipe[lang]["dialect"]:
            for number in range(3):
                text = "\n".join(prose(lang, 4, choose) for _ in range(160))
                write(data / "text" / lang / name / f"{number}.txt", text if name in texts else text.replace("a", "oa"))
        for name in recipe[lang]["pairs"]:
            for book in "abc":
                truth = prose(lang, 15, choose)
                read = re.sub("[me]", lambda f: {"m": "rn", "e": "c"}[f[0]] if choose.random() < 0.15 else f[0], truth)
                write(data / "pairs" / name / "train" / "gt" / f"{book}.txt", truth)
                write(data / "pairs" / name / "train" / "ocr" / f"{book}.txt", read)


@needs_module("torch")
@needs_module("cv2")
@needs_program("tesseract")
@needs_program("ocrad")
@needs_program("gocr")
def test_the_recipe_builds_a_model_that_says_what_it_was_made_from(tmp_path, roberta, gpt2):
    recipe = (ROOT / "moses-configs" / "recipe.toml").read_text(encoding="utf-8")
    for name, size in SIZES.items():
        recipe = re.sub(rf"(?m)^{name} = [\d_]+ ", f"{name} = {size} ", recipe, count=1)
    recipe = re.sub(r"(?ms)^\[(de|fr)\]$.*?^$", "", recipe)  # each language's indexes take a while
    tiny = f'networks = [{{ masked_lm = "{roberta.as_posix()}", reranker = "{gpt2.as_posix()}", share = 1.0 }}]'
    recipe = re.sub(r"(?ms)^networks = \[$.*?^\]", tiny, recipe).replace("print_runs = 2", "print_runs = 1")
    root, data = tmp_path / "model", tmp_path / "data"
    write(root / "moses-configs" / "recipe.toml", recipe)
    write_corpus(data, tomllib.loads(recipe))
    command = [sys.executable, "-m", "hybridocr.training.built_in", root, data, tmp_path / "work"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr

    read = "De bakkcr kocht een rnand op de rnarkt."
    assert hybridocr.correct(read, "nl", model=root) == "De bakker kocht een mand op de markt."
    assert len(list((root / "moses-configs" / "opinions").iterdir())) == 8
    [made] = json.loads((root / "moses-configs" / "en" / "manifest.json").read_bytes())["made"]
    assert made["recipe_sha256"] == hashlib.sha256(recipe.encode()).hexdigest()
    source, files = next(each for each in made["sources"] if each["name"] == "nl/laws"), data / "text" / "nl" / "laws"
    assert source["words"] == sum(len(file.read_text(encoding="utf-8").split()) for file in files.iterdir())
    listing = "".join(f"{hashlib.sha256(f.read_bytes()).hexdigest()}  {f.name}\n" for f in sorted(files.iterdir()))
    assert source["sha256"] == hashlib.sha256(listing.encode()).hexdigest()
    assert source["licence"] == "official works"


def test_the_built_in_model_is_of_the_recipe_beside_it():
    digest = hashlib.sha256((ROOT / "moses-configs" / "recipe.toml").read_bytes()).hexdigest()
    manifests = sorted(ROOT.glob("moses-configs/*/manifest.json"))
    assert [json.loads(file.read_bytes())["made"][0]["recipe_sha256"] for file in manifests] == [digest] * 4
