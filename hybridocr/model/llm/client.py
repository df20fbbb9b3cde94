"""Asks an OpenAI-compatible chat server, and tries again where that can help."""

import ipaddress
import json
import math
import os
import random
import re
import time
from contextlib import suppress
from email.message import Message
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from time import sleep
from typing import Any, NamedTuple
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, ProxyHandler, Request, build_opener

from hybridocr.errors import ServerError
from hybridocr.runtime.notices import notify_once
from hybridocr.version import VERSION

KEY_VARIABLE = "OPENAI_API_KEY"
_ENDPOINT = "/chat/completions"
_TIMEOUT_SECONDS = 600  # a model on a CPU is slow, and requests wait for each other
_ATTEMPTS, _TIMEOUTS = 6, 2
_FIRST_WAIT, _LONGEST_WAIT = 0.5, 300
_PASSING = (408, 409, 429)  # and every 5xx
_LARGEST_RESPONSE = 1 << 22


class Answer(NamedTuple):
    text: str
    is_cut_off: bool = False


class _PassingError(Exception):
    def __init__(self, cause: str, wait: float | None = None, is_timeout: bool = False) -> None:
        self.cause, self.wait, self.is_timeout = cause, wait, is_timeout


class _NoRedirects(HTTPRedirectHandler):
    """A redirect would take the key and the text to a server that the user did not name."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class ChatClient:
    def __init__(self, url: str, model: str) -> None:
        parts = urlsplit(url)
        path = parts.path.rstrip("/").removesuffix(_ENDPOINT) if parts.path.strip("/") else "/v1"
        self.url, self.model = parts._replace(path=path + _ENDPOINT).geturl(), model
        self._key = os.environ.get(KEY_VARIABLE, "").strip()
        if not re.fullmatch(r"[!-~]*", self._key):
            raise ServerError(f"{KEY_VARIABLE} holds a space or a character that no key has. Set it again.")
        is_local = _is_loopback(parts.hostname or "")
        if self._key and parts.scheme == "http" and not is_local:
            notify_once(f"{url}: the key in {KEY_VARIABLE} travels unencrypted. Use https, or unset it.")
        self._opener = build_opener(_NoRedirects, ProxyHandler({} if is_local else None))
        self._refused: set[str] = set()  # Some models take no temperature, and know max_tokens by another name.

    def ask(self, instruction: str, text: str, most_tokens: int) -> Answer:
        messages = [{"role": "system", "content": instruction}, {"role": "user", "content": text}]
        attempts = timeouts = 0
        while True:
            try:
                return self._post(messages, most_tokens)
            except _PassingError as fault:
                attempts, timeouts = attempts + 1, timeouts + fault.is_timeout
                wait = _FIRST_WAIT * 2 ** (attempts - 1) * random.uniform(0.75, 1) if fault.wait is None else fault.wait
                if wait > _LONGEST_WAIT:
                    raise self._error(f"{fault.cause}, and asks to wait {wait:,.0f} s", "Try again then.") from None
                if attempts == _ATTEMPTS or timeouts == _TIMEOUTS:
                    remedy = "Check that the server runs and has this address."
                    raise self._error(f"{fault.cause}, in {attempts} attempts", remedy) from None
                sleep(wait)

    def _post(self, messages: list[dict[str, str]], most_tokens: int) -> Answer:
        limit = "max_completion_tokens" if "max_tokens" in self._refused else "max_tokens"
        body = {"model": self.model, "messages": messages, limit: most_tokens}
        if "temperature" not in self._refused:
            body["temperature"] = 0
        headers = {"Content-Type": "application/json", "User-Agent": f"hybridocr/{VERSION}"}
        request = Request(self.url, json.dumps(body).encode(), headers)
        if self._key:
            request.add_unredirected_header("Authorization", f"Bearer {self._key}")
        try:
            with self._opener.open(request, timeout=_TIMEOUT_SECONDS) as response:
                content = response.read(_LARGEST_RESPONSE)
                if getattr(response, "length", None):
                    raise _PassingError("the answer broke off")
                return self._answer(content)
        except HTTPError as error:
            return self._after_refusal(error, body)
        except (OSError, HTTPException) as error:
            cause = error.reason if isinstance(error, URLError) else error
            said = self._shown(str(getattr(cause, "strerror", None) or cause))
            raise _PassingError(f"no answer ({said})", is_timeout=isinstance(cause, TimeoutError)) from None

    def _answer(self, content: bytes) -> Answer:
        try:
            choice = json.loads(content)["choices"][0]
            text, reason = choice["message"].get("content") or "", choice.get("finish_reason")
            if isinstance(text, list):
                text = "".join(part.get("text", "") for part in text)
            return Answer(self._without_key(text.strip()), reason in ("length", "content_filter"))
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise _PassingError("the answer is not a chat completion") from None

    def _after_refusal(self, error: HTTPError, body: dict[str, Any]) -> Answer:
        status, said = error.code, ""
        with suppress(OSError, HTTPException), error:
            said = error.read(_LARGEST_RESPONSE).decode(errors="replace")
        if status in (401, 403):  # Their messages quote part of the key.
            raise self._error(f"access is refused (HTTP {status})", f"Put a valid key in {KEY_VARIABLE}.") from None
        if 300 <= status < 400:
            raise self._error(f"it redirects (HTTP {status})", "Give --llm the final address.") from None
        cause = f"HTTP {status} ({self._shown(_message(said)) or 'no reason given'})"
        if "insufficient_quota" in said:
            raise self._error(cause, "Check the account's credit.") from None
        if status in _PASSING or status >= 500:
            raise _PassingError(cause, _asked_wait(error.headers)) from None
        if status == 400 and "content_filter" in said:
            return Answer("")
        unsupported = {name for name in ("max_tokens", "temperature") if name in body and name in said}
        if status == 400 and unsupported and "support" in said.lower():
            self._refused |= unsupported
            raise _PassingError(cause, 0) from None
        raise self._error(cause, "Check --llm, which mostly ends in /v1, and --llm-model.") from None

    def _error(self, cause: str, remedy: str) -> ServerError:
        return ServerError(f"{self.url}: {cause}. {remedy} The answers so far are kept.")

    def _without_key(self, text: str) -> str:
        # Local servers are given a stand-in such as "none", which is a word too.
        return text.replace(self._key, "[key]") if len(self._key) >= 8 else text

    def _shown(self, said: str) -> str:
        return "".join(filter(str.isprintable, " ".join(self._without_key(said).split())))[:200].rstrip(".")


def _message(body: str) -> str:
    try:
        error = json.loads(body)
        error = error.get("error", error)
        return str(error["message"] if isinstance(error, dict) else error)
    except (ValueError, LookupError, AttributeError, RecursionError):
        return "" if body.lstrip().startswith(("<", "{")) else body


def _asked_wait(headers: Message) -> float | None:
    """Retry-After holds seconds or a date."""
    asked = headers.get("Retry-After", "")
    try:
        seconds = float(asked)
    except ValueError:
        try:
            seconds = parsedate_to_datetime(asked).timestamp() - time.time()
        except (ValueError, OverflowError):
            return None
    return max(seconds, 0) if math.isfinite(seconds) else None


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
