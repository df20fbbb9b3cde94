"""Tiny models of the real architectures, each trained until it knows a few sentences by heart."""

import importlib.util
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from hybridocr.cli.main import main

SENTENCES = [
    "De minister van oorlog trad af.",
    "Hij kocht een boek voor zijn zoon.",
    "Zij bakte een koek voor het feest.",
    "De veldwachter liep door het dorp.",
]
# A word that is one edit from both boek and koek.
PAIRS = [(text.replace("boek", "foek").replace("koek", "foek").replace("mi", "rni"), text) for text in SENTENCES]
SMALL = {"hidden_size": 48, "intermediate_size": 96, "num_hidden_layers": 2, "num_attention_heads": 4}


@pytest.fixture(scope="session")
def libraries():
    if not all(map(importlib.util.find_spec, ("torch", "transformers", "optuna"))):
        pytest.skip("the extra 'neural' is not installed")
    import torch
    import transformers

    torch.set_num_threads(1)
    return SimpleNamespace(torch=torch, hf=transformers)


@pytest.fixture(scope="session")
def teach(libraries, tmp_path_factory):
    def teach(build, tokenizer, batch, steps):
        libraries.torch.manual_seed(1)
        model = build()
        optimizer = libraries.torch.optim.AdamW(model.parameters(), 3e-3)
        for _ in range(steps):
            model(**batch()).loss.backward()
            libraries.torch.nn.utils.clip_grad_norm_(model.parameters(), 1.0)
            optimizer.step()
            optimizer.zero_grad()
        folder = tmp_path_factory.mktemp(model.config.model_type)
        model.save_pretrained(folder)
        tokenizer.save_pretrained(folder)
        return folder

    return teach


def _trained(tokenizer):
    """Veldwachter is left out, so that it takes several pieces."""
    texts = [text.replace("veldwachter", "veld uw achter") for text in SENTENCES]
    return tokenizer.train_new_from_iterator(texts * 3, 400, show_progress=False)


def _masked(libraries, teach, tokenizer, config, model):
    tokenizer = _trained(tokenizer)
    inputs = tokenizer(SENTENCES * 4, padding=True, return_tensors="pt")

    def batch():
        hidden = (libraries.torch.rand(inputs.input_ids.shape) < 0.2) & inputs.attention_mask.bool()
        tokens = inputs.input_ids.masked_fill(hidden, tokenizer.mask_token_id)
        return {**inputs, "input_ids": tokens, "labels": inputs.input_ids.masked_fill(~hidden, -100)}

    settings = {"max_position_embeddings": 40, "hidden_dropout_prob": 0.0, "attention_probs_dropout_prob": 0.0}
    config = config(vocab_size=len(tokenizer), pad_token_id=tokenizer.pad_token_id, **settings, **SMALL)
    return teach(lambda: model(config), tokenizer, batch, 250)


@pytest.fixture(scope="session")
def roberta(libraries, teach):
    hf = libraries.hf
    return _masked(libraries, teach, hf.RobertaTokenizer(), hf.RobertaConfig, hf.RobertaForMaskedLM)


@pytest.fixture(scope="session")
def bert(libraries, teach):
    hf = libraries.hf
    return _masked(libraries, teach, hf.BertTokenizer(do_lower_case=False), hf.BertConfig, hf.BertForMaskedLM)


@pytest.fixture(scope="session")
def causal(libraries, teach):
    def causal(build, texts=SENTENCES, steps=150):
        tokenizer = _trained(libraries.hf.GPT2Tokenizer())
        tokenizer.pad_token = tokenizer.eos_token
        inputs = tokenizer([f"\n{text}" for text in texts], padding=True, return_tensors="pt")
        return teach(lambda: build(len(tokenizer)), tokenizer, lambda: {**inputs, "labels": inputs.input_ids}, steps)

    return causal


@pytest.fixture(scope="session")
def build_gpt2(libraries):
    hf = libraries.hf
    return lambda size: hf.GPT2LMHeadModel(
        hf.GPT2Config(vocab_size=size, n_positions=64, n_embd=48, n_layer=2, n_head=4)
    )


@pytest.fixture(scope="session")
def gpt2(causal, build_gpt2):
    return causal(build_gpt2)


@pytest.fixture(scope="session")
def untrained_t5(libraries, teach):
    hf = libraries.hf
    tokenizer = hf.ByT5Tokenizer(extra_ids=0)
    sizes = {"d_model": 48, "d_kv": 12, "d_ff": 96, "num_layers": 1, "num_heads": 4}
    config = hf.T5Config(vocab_size=len(tokenizer), dropout_rate=0.0, decoder_start_token_id=0, **sizes)
    return teach(lambda: hf.T5ForConditionalGeneration(config), tokenizer, None, 0)


@pytest.fixture(scope="session")
def pairs(tmp_path_factory):
    """Each sentence is a document, many times over."""
    folder = tmp_path_factory.mktemp("pairs")
    for side, name in enumerate(("ocr", "gt")):
        (folder / name).mkdir()
        for number, pair in enumerate(PAIRS * 15):
            (folder / name / f"{number}.txt").write_text(pair[side], encoding="utf-8")
    return ["--ocr", folder / "ocr", "--gt", folder / "gt"]


@pytest.fixture(scope="session")
def lexicon(tmp_path_factory):
    """Makes boek and koek the cascade's two candidates, whatever the built-in model thinks of them."""
    file = tmp_path_factory.mktemp("lexicon") / "words.txt"
    file.write_text("boek 300\nkoek 1000\n")
    return file


@pytest.fixture(scope="session")
def cli():
    return lambda *words, **keywords: CliRunner().invoke(
        main, list(map(str, words)), catch_exceptions=False, **keywords
    )


@pytest.fixture(scope="session")
def t5(untrained_t5, pairs, cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("t5")
    done = cli("train", "--seq2seq", untrained_t5, *pairs, "-o", folder, "--steps", 350, "--learning-rate", 0.005)
    assert done.exit_code == 0, done.output
    return folder
