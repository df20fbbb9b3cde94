"""`train --seq2seq` and `tune`."""

import json
import random
import string

import pytest

from hybridocr import correct
from hybridocr.errors import HybridOCRError
from hybridocr.model.folder import ModelPaths, load_model
from hybridocr.model.neural.networks import Networks
from hybridocr.model.neural.weights import WEIGHTS_FILE, Weights, read_weights, write_weights
from hybridocr.options import Options
from hybridocr.training.draft import Draft
from hybridocr.training.finetuning.examples import cut_examples
from hybridocr.training.pairs import Pair

pytest_plugins = ["tiny_networks"]

MISREAD, PRINTED = "De rninister van oorlog trad af.", "De minister van oorlog trad af."
KINDS = ["oude", "kleine", "stille", "arme", "rijke", "mooie", "vreemde", "grote"]


def test_examples_line_up_and_leave_out_what_one_side_lacks():
    lost = "Hier ontbreekt een hele zin, die alleen de afschrijver heeft kunnen lezen, en de machine niet. "
    pair = Pair("a", f"{MISREAD} " * 20, f"{PRINTED} " * 10 + lost + f"{PRINTED} " * 10)
    examples = list(cut_examples([pair], random.Random(1)))
    assert len(examples) > 10
    assert all(read.replace("rni", "mi") == printed for read, printed in examples)


def test_training_goes_on_from_a_checkpoint(cli, t5, pairs, tmp_path):
    done = cli("train", "--seq2seq", t5, *pairs, "-o", tmp_path / "more", "--steps", 2)
    assert "Going on from step 350" in done.output and "words held back" in done.output
    assert json.loads((tmp_path / "more" / "hybridocr-training.json").read_text())["steps"] == 352
    assert correct(MISREAD, preset="seq2seq", seq2seq=tmp_path / "more") == PRINTED


def test_training_on_synthetic_pairs(cli, untrained_t5, tmp_path):
    (tmp_path / "clean.txt").write_text(
        " ".join(f"Toen liep de {a} man door het {b} dorp!" for a in KINDS for b in KINDS)
    )
    flags = "--text", tmp_path / "clean.txt", "--engine", "noise", "--jobs", 1, "--steps", 2
    done = cli("train", "--seq2seq", untrained_t5, *flags, "-o", tmp_path / "out")
    assert done.exit_code == 0, done.output
    weights = [(folder / "model.safetensors").read_bytes() for folder in (untrained_t5, tmp_path / "out")]
    assert weights[0] != weights[1]


@pytest.mark.parametrize("kind", ["MBartTokenizer", "MBart50Tokenizer"])
def test_mbart_learns_with_its_language_marked(kind, libraries, teach, cli, pairs, tmp_path):
    hf = libraries.hf
    pieces = ["<s>", "<pad>", "</s>", "<unk>", "▁", ".", *string.ascii_letters]
    tokenizer = getattr(hf, kind)(vocab=[(piece, -1.0) for piece in pieces])
    sizes = {"layers": 1, "attention_heads": 4, "ffn_dim": 64}
    sizes = {f"{side}_{name}": size for side in ("encoder", "decoder") for name, size in sizes.items()}
    config = hf.MBartConfig(vocab_size=len(tokenizer), d_model=48, dropout=0.0, init_std=0.1, **sizes)
    base = teach(lambda: hf.MBartForConditionalGeneration(config), tokenizer, None, 0)
    done = cli("train", "--seq2seq", base, *pairs, "-o", tmp_path, "--steps", 200, "--learning-rate", 0.008)
    assert done.exit_code == 0, done.output
    networks = Networks(Options(seq2seq=tmp_path))
    writer, german = networks.stages("nl").writer, networks.stages("de").writer
    assert writer.rewrite([MISREAD]) == [PRINTED]
    assert tokenizer.convert_tokens_to_ids("de_DE") in german.batch(["a"], ["a"])["input_ids"]
    assert tokenizer.convert_tokens_to_ids("nl_XX") in writer.batch(["a"], ["a"])["input_ids"]
    assert writer.can_write("een") and not writer.can_write("één")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--seq2seq", "base", "--ocr", "ocr"], "needs --ocr with --gt"),
        (["--steps", "5", "--ocr", "ocr"], "go with --seq2seq"),
        (["--seq2seq", "base", "--text", "clean"], "not an empty folder"),
    ],
)
def test_training_refuses_at_once(flags, message, cli, tmp_path):
    (tmp_path / "kept.txt").write_text("mine")
    done = cli("train", *flags, "-o", tmp_path)
    assert done.exit_code != 0 and message in done.output


def test_tuning_lowers_the_error_rate_and_its_weights_are_used(cli, gpt2, pairs, lexicon, tmp_path):
    deaf, tuned = tmp_path / "deaf", tmp_path / "tuned"
    texts = ["Zij bakte een foek voor het feest.", "Hij kocht een foek voor zijn zoon."]

    def corrected(**options):
        return [correct(text, lexicon=lexicon, **options) for text in texts]

    Draft.of(load_model("nl")).copy(deaf).save()
    write_weights(ModelPaths(deaf, "nl"), Weights(language_model=0.0, masked_lm=1.25), {})
    assert corrected(model=deaf, reranker=gpt2) == corrected()

    done = cli("tune", *pairs, "--model", deaf, "--reranker", gpt2, "--lexicon", lexicon, "--trials", 12, "-o", tuned)
    assert "tuned            WER 0.00%" in done.output and "earlier weights  WER 0.00%" not in done.output
    weights = read_weights(ModelPaths(tuned, "nl"))
    assert weights.language_model > 0 and weights.masked_lm == 1.25
    assert [text.split()[3] for text in corrected(model=tuned, reranker=gpt2)] == ["koek", "boek"]


def test_tuning_needs_something_to_tune(cli, pairs, tmp_path):
    done = cli("tune", *pairs, "-o", tmp_path / "tuned")
    assert done.exit_code == 2 and "nothing to tune" in done.output


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format_version": 99}', "Upgrade hybridocr"),
        ('{"format_version": 1, "weights": {"cascade": NaN}}', "damaged"),
        ('{"format_version": 1, "weights": {"cascade": "1"}}', "damaged"),
        ("[", "damaged"),
    ],
)
def test_bad_weights_are_refused(content, message, tmp_path):
    paths = ModelPaths(tmp_path, "nl")
    write_weights(paths, Weights(), {})
    paths.config(WEIGHTS_FILE).write_text(content)
    with pytest.raises(HybridOCRError, match=message):
        read_weights(paths)
