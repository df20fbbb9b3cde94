"""Each kind of model, asked directly."""

import platform
import re
import shutil

import numpy as np
import pytest
from gpt2_gguf import write_gguf
from support import needs_module

from hybridocr.model.folder import load_model
from hybridocr.model.neural.memory import Memory, batches
from hybridocr.model.neural.networks import Networks
from hybridocr.model.neural.questions import Place, Slot, Text
from hybridocr.model.neural.sources import locate
from hybridocr.options import Options

pytest_plugins = ["tiny_networks"]

BOUGHT, BAKED = "Hij kocht een foek voor zijn", "Zij bakte een foek voor het"


def scorer(model):
    return Networks(Options(reranker=model)).stages("nl").scorer


def text_of(line):
    parts = re.findall(r" ?\w+| ?\W", line)
    return Text(parts, parts)


def scores(model, line, read, *words):
    text = text_of(line)
    at = text.parts.index(f" {read}")
    return scorer(model).score(text, [Place(at, at + 1, "", tuple(f" {word}" for word in words), "")])[0].sum(axis=1)


@pytest.mark.parametrize("name", ["gpt2", "t5"])
def test_a_reranker_prefers_what_it_has_learned(name, request):
    bought, baked = (scores(request.getfixturevalue(name), line, "foek", "boek", "koek") for line in (BOUGHT, BAKED))
    assert bought[0] > bought[1] + 1 and baked[1] > baked[0] + 1


@pytest.mark.parametrize("family", ["gpt2", "llama", "bloom"])
def test_shared_beginnings_give_the_models_own_scores(family, libraries, causal, build_gpt2):
    hf = libraries.hf
    sizes = {"hidden_size": 32, "num_hidden_layers": 2, "num_attention_heads": 4, "initializer_range": 0.3}
    builders = {
        "gpt2": build_gpt2,
        "llama": lambda size: hf.LlamaForCausalLM(hf.LlamaConfig(vocab_size=size, intermediate_size=32, **sizes)),
        "bloom": lambda size: hf.BloomForCausalLM(hf.BloomConfig(vocab_size=size, **sizes)),
    }
    folder = causal(builders[family], steps=0)
    model, tokenizer = hf.AutoModelForCausalLM.from_pretrained(folder), hf.AutoTokenizer.from_pretrained(folder)

    def plain(text):
        tokens = tokenizer(f"\n{text}", return_tensors="pt").input_ids
        return -model(tokens, labels=tokens).loss.item() * (tokens.shape[1] - 1)

    text, ours = text_of(" ".join(f"De minister {n} van" for n in range(4))), scorer(folder)
    places = [Place(at, at + 1, "", (text.parts[at], " rninister", "", " Zij kocht"), "") for at in range(1, 10)]
    assert ours.reads_trees == (family != "bloom")
    for place, found in zip(places, ours.score(text, places), strict=True):
        before = "".join(text.parts[: place.first])
        expected = [plain(before + reading) - plain(before) for reading in place.readings]
        assert found[:, 0] == pytest.approx(expected, abs=0.01)


def test_a_text_longer_than_the_model_is_read_in_stretches(gpt2):
    text = text_of("lang " * 200 + " ".join([BOUGHT] * 300))
    places = [Place(at, at + 1, "", (" boek", " koek"), "") for at, part in enumerate(text.parts) if part == " foek"]
    found = scorer(gpt2).score(text, places)
    assert len(found) == 300 and all(each[0, 0] != each[1, 0] for each in found)


def fits(filler, line, read, words):
    """The log probability of each word's pieces, all masked."""
    text, layer = text_of(line), filler.output_layer(np.arange(len(filler._network.tokenizer)))
    at = [part.strip() for part in text.parts].index(read)
    pieces = filler.pieces([" " * bool(at) + word for word in words])
    slots = [Slot(at, at + 1, (), len(each), ()) for each in pieces]
    states = filler.fill(text, dict.fromkeys(slots, 1.0), np.inf)
    logs = [layer(filler._network.tensor(states[slot])).log_softmax(1).numpy() for slot in slots]
    return {word: log[range(len(own)), own].sum() for word, own, log in zip(words, pieces, logs, strict=True)}


@pytest.mark.parametrize("name", ["roberta", "bert"])
def test_a_masked_model_ranks_words_of_one_piece_or_several(name, request):
    filler = Networks(Options(masked_lm=request.getfixturevalue(name))).stages("nl").filler
    answers = [
        fits(filler, "Hij kocht een foek voor zijn zoon.", "foek", ["boek", "koek", "zoek"]),
        fits(filler, "Zij bakte een foek voor het feest.", "foek", ["boek", "koek", "foek"]),
        fits(filler, "Hii kocht een boek voor zijn zoon.", "Hii", ["Hij", "Zij"]),
        fits(filler, "De veldwachler liep door het dorp.", "veldwachler", ["veldwachter", "veldwacher", "verwachter"]),
    ]
    assert [max(each, key=each.get) for each in answers] == ["boek", "koek", "Hij", "veldwachter"]
    assert fits(filler, "woord <mask> [MASK] " * 900 + "x" * 40 + " woord" * 900, "x" * 40, ["boek"])["boek"] < 0


def test_many_slots_share_a_pass_and_the_worthiest_come_first(roberta):
    filler, text = Networks(Options(masked_lm=roberta)).stages("nl").filler, text_of(" ".join([BOUGHT] * 500))
    worth = {Slot(at, at + 1, (), 1, ()): 1.0 if at % 6 == 3 else 0.01 for at in range(len(text.parts))}
    filled = filler.fill(text, worth, 3.0)
    assert {slot for slot in worth if worth[slot] == 1} < set(filled) < set(worth)


def test_the_vocabulary_offers_what_fits_and_resembles(roberta):
    from hybridocr.model.neural.vocabulary import Vocabulary

    filler = Networks(Options(masked_lm=roberta)).stages("nl").filler
    vocabulary, slot = Vocabulary(filler, load_model("nl").lexicon), Slot(3, 4, (), 1, ())
    logs = vocabulary.fits(filler.fill(text_of(BAKED + " feest."), {slot: 1.0}, 1)[slot])[0]
    assert [vocabulary.near([read], logs)[0][0] for read in ("kqck", "foek")] == ["koek", "koek"]
    assert "koek" not in vocabulary.near(["vergadcring"], logs)[0]


@pytest.mark.skipif(platform.machine().lower() not in ("x86_64", "amd64"), reason="the kernels are for x86")
def test_layers_in_integers_give_nearly_the_same(libraries):
    from hybridocr.model.neural.int8 import Int8Linear

    torch = libraries.torch
    torch.manual_seed(1)
    layer, inputs = torch.nn.Linear(256, 64), torch.randn(3, 9, 256) * torch.tensor([40.0] + [1.0] * 255)
    with torch.inference_mode():
        small = Int8Linear(layer.weight, layer.bias, inputs.abs().flatten(0, 1).amax(0))
        assert (small(inputs) - layer(inputs)).norm() < 0.03 * layer(inputs).norm()
        assert torch.equal(small(inputs)[1], small(inputs[1]))


@pytest.mark.skipif(platform.machine().lower() not in ("x86_64", "amd64"), reason="the kernels are for x86")
def test_embeddings_outlive_the_layer_that_shared_them(libraries):
    from hybridocr.model.neural.int8 import to_int8

    torch = libraries.torch
    model = torch.nn.Sequential(torch.nn.Embedding(500, 256), torch.nn.Linear(256, 256), torch.nn.Linear(256, 500))
    model.device, model[2].weight, tokens = torch.device("cpu"), model[0].weight, torch.arange(500)[None]
    before = model(tokens)
    assert to_int8(model, lambda: model(tokens))
    with torch.inference_mode():
        assert (model(tokens) - before).norm() < 0.05 * before.norm()


def test_text_is_cut_as_tokenizer_json_says_not_as_the_family_does(libraries, roberta, tmp_path):
    import tokenizers

    from hybridocr.model.neural.loading import MASKED, load_network

    folder, text = shutil.copytree(roberta, tmp_path / "model"), "De minister van oorlog"
    stated = tokenizers.Tokenizer(tokenizers.models.BPE())
    stated.pre_tokenizer, stated.decoder = tokenizers.pre_tokenizers.Metaspace(), tokenizers.decoders.Metaspace()
    special = ["<s>", "<pad>", "</s>", "<unk>", "<mask>"]
    stated.train_from_iterator([f"{text} trad af"], tokenizers.trainers.BpeTrainer(special_tokens=special))
    stated.save(str(folder / "tokenizer.json"))
    assert libraries.hf.AutoTokenizer.from_pretrained(folder).tokenize(text) != stated.encode(text).tokens
    network = load_network(locate(str(folder), "--masked-lm"), "--masked-lm", (MASKED,), "cpu")
    assert network.encode([text], add_special_tokens=False) == [stated.encode(text).ids]


def test_seq2seq_output_is_discarded_from_three_more_words(libraries, untrained_t5, teach):
    hf = libraries.hf
    tokenizer = hf.AutoTokenizer.from_pretrained(untrained_t5)
    batch = tokenizer(["x", "y"], text_target=["a b c", "a b c d"], padding=True, return_tensors="pt")
    folder = teach(lambda: hf.AutoModelForSeq2SeqLM.from_pretrained(untrained_t5), tokenizer, lambda: batch, 200)
    written = hf.AutoModelForSeq2SeqLM.from_pretrained(folder).generate(batch.input_ids, max_new_tokens=9)
    assert tokenizer.batch_decode(written, skip_special_tokens=True) == ["a b c", "a b c d"]
    assert Networks(Options(seq2seq=folder)).stages("nl").writer.rewrite(["x", "y"]) == ["a b c", "y"]


@needs_module("gguf")
def test_a_pretrained_gguf_tells_trial_from_trail(libraries, from_hub, tmp_path):
    file = tmp_path / "distilgpt2.gguf"
    write_gguf(libraries.hf, from_hub("distilbert/distilgpt2"), file)
    lines = "The prisoner was committed for x at the", "The hounds followed the x of the"
    court, hunt = (scores(file, line, "x", "trial", "trail") for line in lines)
    assert court[0] > court[1] and hunt[1] > hunt[0]


def test_nothing_is_asked_twice_and_batches_stay_small():
    asked = []
    memory = Memory(lambda questions: asked.append(questions) or [question.upper() for question in questions])
    assert memory(["a", "b", "a"]) + memory(["b", "c"]) + memory(["c"]) == list("ABABCC")
    assert asked == [["a", "b"], ["c"]]
    assert list(batches([9, 2, 30, 3], 10)) == [[1, 3], [0], [2]]


def test_loading_leaves_the_callers_logging_as_it_was(libraries, gpt2):
    logging = libraries.hf.logging
    before = logging.get_verbosity()
    logging.set_verbosity_info()
    logging.enable_progress_bar()
    try:
        scorer(gpt2)
        assert (logging.get_verbosity(), logging.is_progress_bar_enabled()) == (logging.INFO, True)
    finally:
        logging.set_verbosity(before)
