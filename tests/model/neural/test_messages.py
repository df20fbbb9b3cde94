"""What a user is told when a model cannot be used."""

import hashlib
import json
import os
import shutil
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from support import run

from hybridocr import Corrector
from hybridocr.errors import HybridOCRError

pytest_plugins = ["tiny_networks"]


def refusal(**options):
    with pytest.raises(HybridOCRError) as raised:
        Corrector("nl", **options)
    return str(raised.value)


def test_a_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    assert "--reranker needs the extra 'neural'" in refusal(reranker="gpt2")
    assert "--neural needs the extra 'neural'" in refusal(neural=True)


def test_options_that_do_not_go_together():
    assert "takes --masked-lm MODEL" in refusal(preset="intersect")
    assert "takes --seq2seq MODEL, and no other" in refusal(preset="seq2seq", seq2seq="a", reranker="b")
    assert "and no other" in refusal(preset="intersect", masked_lm="a", neural=True)
    assert "Leave out --neural" in refusal(preset="symspell", neural=True)
    assert "from 2 to 128" in refusal(n_best=129)


def test_a_model_of_the_wrong_kind(gpt2, roberta, untrained_t5):
    assert "a causal language model, which goes with --reranker" in refusal(masked_lm=gpt2)
    assert "a masked language model, which goes with --masked-lm" in refusal(reranker=roberta)
    assert "--seq2seq takes a sequence-to-sequence model" in refusal(seq2seq=gpt2)
    assert "a sequence-to-sequence model, which goes with" in refusal(masked_lm=untrained_t5)


def test_a_path_that_is_no_model(libraries, tmp_path):
    (tmp_path / "bad.gguf").write_bytes(b"not a model")
    assert "not a neural model" in refusal(reranker=tmp_path)
    assert "no such file or folder" in refusal(reranker=tmp_path / "absent")
    assert "no such file or folder" in refusal(reranker="absent.gguf")
    assert "cannot be loaded" in refusal(reranker=tmp_path / "bad.gguf")


def test_a_model_with_a_part_missing(libraries, roberta, tmp_path):
    cut, headless, mute = (shutil.copytree(roberta, tmp_path / name) for name in ("cut", "headless", "mute"))
    (cut / "model.safetensors").write_bytes((roberta / "model.safetensors").read_bytes()[:5000])
    libraries.hf.AutoModel.from_pretrained(roberta).save_pretrained(headless)
    for file in mute.glob("token*"):
        file.unlink()
    assert "cannot be loaded" in refusal(masked_lm=cut)
    assert "language-model head" in refusal(masked_lm=headless)
    assert "tokenizer is missing" in refusal(masked_lm=mute)


def test_a_tokenizer_that_loses_text(roberta, tmp_path):
    file = shutil.copytree(roberta, tmp_path / "model") / "tokenizer.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | {"pre_tokenizer": {"type": "Whitespace"}}))
    assert "its tokenizer turns 'de minister van" in refusal(masked_lm=file.parent)


@pytest.mark.parametrize("device", ["abacus", "cuda:99", "meta"])
def test_an_absent_device(device, gpt2):
    assert "--device cpu" in refusal(reranker=gpt2, device=device)


@pytest.fixture
def hub(tmp_path):
    """A hub on this machine that answers every request with the status that the test sets."""

    class Handler(BaseHTTPRequestHandler):
        def do_HEAD(self):
            if server.status:
                self.send_error(server.status)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        server.environment = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()}
        server.environment |= {"HF_HUB_OFFLINE": "0", "HF_ENDPOINT": address, "HF_HOME": str(tmp_path)}
        yield server
        server.shutdown()


@pytest.mark.parametrize(("status", "message"), [(None, b"hub cannot be reached"), (404, b"hub has no such model")])
def test_a_hub_that_hangs_up_or_lacks_the_model(status, message, libraries, hub):
    hub.status = status
    done = run("correct", "--masked-lm", "robbert", "-", stdin=b"tekst", env=hub.environment)
    assert done.returncode == 1 and message in done.stderr and b"pdelobelle/robbert-v2-dutch-base" in done.stderr


def test_neural_says_what_to_do_without_a_network(libraries, hub):
    hub.status = None
    done = run("correct", "--neural", "--lang", "de", "-", stdin=b"Text", env=hub.environment)
    assert done.returncode == 1 and b"xlm-roberta-base" in done.stderr and b"once with a connection" in done.stderr


def test_weights_that_were_downloaded_alone_send_for_the_rest(libraries, hub, tmp_path):
    folder, revision = tmp_path / "hub" / "models--owner--name", "0" * 40
    for file, text in ("refs/main", revision), (f"snapshots/{revision}/model.safetensors", ""):
        (folder / file).parent.mkdir(parents=True)
        (folder / file).write_text(text)
    hub.status = None
    done = run("correct", "--masked-lm", "owner/name", "-", stdin=b"tekst", env=hub.environment)
    assert done.returncode == 1 and b"hub cannot be reached" in done.stderr


def test_a_downloaded_model_works_without_the_hub(roberta, tmp_path, monkeypatch):
    from huggingface_hub import constants

    revision = hashlib.sha1(b"tiny").hexdigest()
    folder = tmp_path / "models--pdelobelle--robbert-v2-dutch-base"
    shutil.copytree(roberta, folder / "snapshots" / revision)
    (folder / "refs").mkdir()
    (folder / "refs" / "main").write_text(revision)
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path))
    corrector = Corrector("nl", masked_lm="robbert", preset="intersect")
    assert corrector.correct("Zij bakte een foek voor het feest.").text == "Zij bakte een koek voor het feest."
