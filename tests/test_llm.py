"""--llm, against a small server on loopback."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from unittest import mock

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from hybridocr import Corrector, HybridOCRError
from hybridocr.cli.main import main
from hybridocr.model.llm import client, reader
from hybridocr.model.llm.passages import passages
from hybridocr.text.document import Document

KEY = "sk-made-up-for-this-test"
CLEAN = "De minister van oorlog trad gisteren af, en de koning nam zijn ontslag aan. "
NOISY = "De rninister van oorlog trad gisteren af, en de xqzvwk nam zijn ontslag aan. "


def completion(text, reason="stop"):
    return 200, {"choices": [{"message": {"content": text}, "finish_reason": reason}]}, {}


def refusal(status, message="no", **headers):
    return status, {"error": {"message": message}}, {name.replace("_", "-"): value for name, value in headers.items()}


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server, body = self.server, json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        server.asked.append({**body, "path": self.path, "key": self.headers["Authorization"]})
        server.asked[-1]["azure key"] = self.headers["api-key"]
        text = body["messages"][-1]["content"]
        reply = server.script.pop(0) if server.script else server.usual(text)
        if reply == "silence":
            server.closing.wait(5)
        if isinstance(reply, str):
            return
        content = json.dumps(reply[1]).encode()
        self.send_response(reply[0])
        for name, value in {"Content-Length": str(len(content)), **reply[2]}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENAI_API_KEY", KEY)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.closing = f"http://127.0.0.1:{server.server_port}/v1", threading.Event()
        server.asked, server.script, server.waits = [], [], []
        server.usual = lambda text: completion(
            "Here you are:\n" + text.replace("rninister", "minister").replace("xqzvwk", "koning")
        )
        monkeypatch.setattr(client, "sleep", server.waits.append)
        monkeypatch.setattr(reader, "cache_roots", lambda: [tmp_path / "cache"])
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.closing.set()
        server.shutdown()


def corrector(server, **options):
    return Corrector("nl", llm=server.url, llm_model="tiny", **options)


def test_only_passages_in_doubt_are_sent_and_only_once(server):
    assert corrector(server).correct(CLEAN * 20).edits == () and not server.asked
    text = CLEAN * 20 + NOISY + CLEAN * 20
    result = corrector(server).correct(text)
    assert {edit.stage for edit in result.edits} == {"reading:llm"} and "Here" not in result.text
    assert corrector(server).correct(text) == result
    (asked,) = server.asked
    assert (asked["path"], asked["key"], asked["model"]) == ("/v1/chat/completions", f"Bearer {KEY}", "tiny")
    assert NOISY.strip() in asked["messages"][-1]["content"] and len(asked["messages"][-1]["content"]) < 400


def test_the_preset_believes_the_model_but_keeps_the_layout_and_what_is_protected(server):
    server.usual = lambda text: completion(text.replace("oorlog", "vrede").replace("koning", "keizer"))
    text = CLEAN.replace("gisteren", "gis-\nteren") * 40
    result = corrector(server, preset="llm", protect="koning").correct(Document(text, fixed_layout=True))
    assert result.text == text.replace("oorlog", "vrede")


@pytest.mark.parametrize(
    ("fault", "wait"),
    [
        (refusal(429, Retry_After="7"), 7),
        (refusal(429, Retry_After="Wed, 21 Oct 2015 07:28:00 GMT"), 0),
        (refusal(400, "Unsupported parameter: 'max_tokens'"), 0),
        (refusal(503), None),
        ((200, ["no completion"], {}), None),
        ((200, {}, {"Content-Length": "999"}), None),
        ("hang up", None),
        ("silence", None),
    ],
)
def test_a_passing_fault_is_tried_again(server, monkeypatch, fault, wait):
    monkeypatch.setattr(client, "_TIMEOUT_SECONDS", 1)
    server.script += fault, completion("goed")
    assert client.ChatClient(server.url, "tiny").ask("", "", 9).text == "goed"
    assert len(server.waits) == 1 and wait in (None, server.waits[0])
    assert ("max_completion_tokens" in server.asked[1]) == ("max_tokens" in str(fault))


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        (refusal(401, f"Bad key {KEY[:12]}"), "OPENAI_API_KEY"),
        (refusal(404, f"No model tiny for {KEY}"), "No model tiny"),
        (refusal(302, Location="/elsewhere"), "redirects"),
        (refusal(307, Location="/elsewhere"), "redirects"),
        (refusal(429, "insufficient_quota"), "credit"),
        (refusal(429, Retry_After="9000"), "9,000 s"),
    ],
)
def test_a_lasting_fault_stops_at_once_without_the_key(server, fault, said):
    server.script.append(fault)
    with pytest.raises(HybridOCRError, match=said) as caught:
        client.ChatClient(server.url, "tiny").ask("", "", 9)
    assert KEY[:12] not in str(caught.value) and len(server.asked) == 1


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ([completion("De minister van oorlog trad gis", "length")], "minister"),
        ([completion("<think>De koning", "length"), completion("<think>Hm.</think>" + CLEAN)], "minister"),
        ([completion(None), completion("")], "rninister"),
    ],
)
def test_cut_off_and_empty_answers_lose_no_text(server, script, expected):
    server.script += script
    text = CLEAN.replace("minister", "rninister")
    assert corrector(server, preset="llm").correct(text).text == CLEAN.replace("minister", expected)
    assert len(server.asked) == len(script)


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_server_that_stays_down_stops_the_run_and_loses_nothing(server, jobs):
    Path("in").mkdir()
    Path("in/a.txt").write_text(NOISY)
    Path("in/b.txt").write_text(NOISY.replace("gisteren", "heden"))
    working = server.usual
    server.usual = lambda text: refusal(500, KEY) if "heden" in text else working(text)
    arguments = ["correct", "in", "-o", "out", "-l", "nl", "-j", jobs, "--llm", server.url, "--llm-model", "tiny"]
    arguments += "--resume", "--edits", "log.jsonl", "--report", "report.html"
    stopped = CliRunner().invoke(main, arguments)
    assert stopped.exit_code == 1 and "--resume" in stopped.stderr and not Path("out/b.txt").exists()
    server.usual, server.asked = working, []
    resumed = CliRunner().invoke(main, arguments)
    assert resumed.exit_code == 0 and Path("out/b.txt").exists()
    assert len(server.asked) == 1 or jobs == "2"  # there the first file may have been cut short
    written = b"".join(file.read_bytes() for file in Path().rglob("*") if file.is_file())
    assert KEY not in stopped.stderr + resumed.stderr + written.decode("latin-1")


@pytest.mark.parametrize(
    "url", ["localhost:8080", "file:///x", "http://me:secret@localhost", "http://localhost/?k=secret"]
)
def test_a_bad_address_is_refused_and_not_repeated(url):
    with pytest.raises(HybridOCRError, match="--llm takes") as caught:
        Corrector("nl", llm=url, llm_model="tiny")
    assert "secret" not in str(caught.value)


@given(st.lists(st.sampled_from(["een", "zin.", "woord,"]), max_size=500), st.data())
def test_passages_hold_every_word_asked_for_once(words, data):
    words = [f"{number}{word}" for number, word in enumerate(words)]
    text = "\n".join(words)
    assert " ".join(passages(text)).split() == words
    chosen = data.draw(st.sets(st.sampled_from(words), max_size=5)) if words else set()
    sent = " ".join(passages(text, sorted(f"\n{text}".index(f"\n{word}") for word in chosen))).split()
    assert chosen <= set(sent) and len(sent) == len(set(sent))


def said_by(chat, passages):
    with mock.patch.object(reader, "SecondReading", lambda _name, text: text):
        return chat.read(passages)


def refusing(server, fault, is_refused):
    working = server.usual
    server.usual = lambda text: fault if is_refused(text) else working(text)
    return reader.ChatReader(server.url, "tiny")


@pytest.mark.parametrize("fault", [refusal(400, "Invalid prompt: flagged"), refusal(403, "Your input was flagged")])
@pytest.mark.parametrize("others", [[], ["een rninister", "twee"]])
def test_a_flagged_passage_is_left_out_and_counted(server, fault, others):
    chat = refusing(server, fault, lambda text: "moord" in text)
    said = said_by(chat, [*others, "de rninister en de moord " * 9])
    assert (said.count("minister"), chat.take_unanswered()) == (bool(others), 1)


@pytest.mark.parametrize(
    "fault",
    [refusal(400, "maximum context length is 512"), refusal(500, "Context size has been exceeded"), refusal(413)],
)
def test_what_is_too_long_is_asked_in_halves(server, fault):
    chat = refusing(server, fault, lambda text: len(text) > 200)
    assert said_by(chat, [NOISY * 6, NOISY]).count(" minister") == 7
    assert not chat.take_unanswered() and not server.waits


@pytest.mark.parametrize(
    "first",
    [
        refusal(400, "Could not finish the message because max_tokens or model output limit was reached."),
        completion("Okay, the user wants this mended:\n\nSo " + NOISY, "length"),
    ],
)
def test_a_model_that_reasons_gets_more_room_and_only_its_answer_is_kept(server, first):
    server.script += first, completion(f"So, once more.\n</think>\n{CLEAN}")
    for _ in range(2):
        assert said_by(reader.ChatReader(server.url, "tiny"), [NOISY]) == CLEAN.strip()
    assert len(server.asked) == 2 and server.asked[1]["max_tokens"] > 5000 > server.asked[0]["max_tokens"]


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        (refusal(400, "No such thing"), "No such thing"),
        (refusal(403, f"Region blocked for {KEY[:9]}**"), "Region blocked"),
    ],
)
def test_a_server_that_refuses_everything_stops_the_run(server, fault, said):
    with pytest.raises(HybridOCRError, match=said) as caught:
        refusing(server, fault, bool).read([f"{number} {NOISY * 9}" for number in range(40)])
    assert len(server.asked) <= 8 and KEY[:9] not in str(caught.value)


@pytest.mark.parametrize(
    "fault",
    [
        refusal(500, "System role not supported"),
        refusal(400, "Conversation roles must alternate user/assistant"),
        refusal(400, "Unsupported value: 'messages[0].role' does not support 'system' with this model."),
    ],
)
def test_without_a_system_role_the_instruction_goes_with_the_text(server, fault):
    server.script.append(fault)
    client.ChatClient(server.url, "tiny").ask("Mend this.", "tekst", 9)
    (message,) = server.asked[1]["messages"]
    assert message["role"] == "user" and message["content"].startswith("Mend this.")


@pytest.mark.parametrize("arguments", [["in/1.txt"], ["in", "-o", "out"], ["in", "-o", "out", "--book"]])
def test_the_summary_counts_the_passages_left_out(server, arguments):
    Path("in").mkdir()
    Path("in/1.txt").write_text(NOISY)
    refusing(server, refusal(400, "content_filter"), lambda text: "oorlog" in text)
    options = "-l", "nl", "-j", "1", "--llm", server.url, "--llm-model", "tiny"
    result = CliRunner().invoke(main, ["correct", *arguments, *options])
    assert result.exit_code == 0 and ", 1 passage without the chat model" in result.stderr


def test_azure_gets_its_version_and_its_header(server):
    url = server.url.replace("/v1", "/openai/deployments/tiny?api-version=2024-10-21")
    Corrector("nl", llm=url, llm_model="tiny", preset="llm").correct(NOISY)
    (asked,) = server.asked
    assert asked["path"] == "/openai/deployments/tiny/chat/completions?api-version=2024-10-21"
    assert (asked["azure key"], asked["key"]) == (KEY, None)
