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
_ABOUT_THE_TEXT = (400, 403, 413, 422)
# Servers agree on neither a status nor a code for these, so their words must tell.
_NO_SYSTEM_ROLE = re.compile(
    r"\bsystem\W{1,3}(?:role|message|prompt|instruction)|\brole\b.{0,60}\bsystem\b|roles must alternate"
    r"|developer instruction",
    re.I,
)
_OUT_OF_TOKENS = re.compile(r"output limit was reached|higher max_(?:completion_)?tokens", re.I)
_TOO_LONG = re.compile(r"context[ _](?:length|size|window)|too (?:long|large|many tokens)|max_new_tokens", re.I)


class Answer(NamedTuple):
    text: str
    is_cut_off: bool = False


class RefusalError(ServerError):
    """The server will not take this request, but may take another."""

    is_too_long = False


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
        # Azure takes a key in a header of its own, and only an Entra ID token, which is a JWT, as a bearer's.
        is_azure = parts.query or "/openai/deployments/" in path or (parts.hostname or "").endswith(".azure.com")
        is_azure_key = is_azure and not self._key.startswith("eyJ")
        self._key_header = ("api-key", self._key) if is_azure_key else ("Authorization", f"Bearer {self._key}")
        # Some models take no temperature or no system role, and know max_tokens by another name.
        self._refused: set[str] = set()

    def ask(self, instruction: str, text: str, most_tokens: int) -> Answer:
        attempts = timeouts = 0
        while True:
            try:
                return self._post(instruction, text, most_tokens)
            except _PassingError as fault:
                attempts, timeouts = attempts + 1, timeouts + fault.is_timeout
                wait = _FIRST_WAIT * 2 ** (attempts - 1) * random.uniform(0.75, 1) if fault.wait is None else fault.wait
                if wait > _LONGEST_WAIT:
                    raise self._error(f"{fault.cause}, and asks to wait {wait:,.0f} s", "Try again then.") from None
                if attempts == _ATTEMPTS or timeouts == _TIMEOUTS:
                    remedy = "Check that the server runs and has this address."
                    raise self._error(f"{fault.cause}, in {attempts} attempts", remedy) from None
                sleep(wait)

    def _post(self, instruction: str, text: str, most_tokens: int) -> Answer:
        messages = [{"role": "system", "content": instruction}, {"role": "user", "content": text}]
        if "system" in self._refused:
            messages = [{"role": "user", "content": f"{instruction}\n\nThe passages:\n\n{text}"}]
        limit = "max_completion_tokens" if "max_tokens" in self._refused else "max_tokens"
        body = {"model": self.model, "messages": messages, limit: most_tokens}
        if "temperature" not in self._refused:
            body["temperature"] = 0
        headers = {"Content-Type": "application/json", "User-Agent": f"hybridocr/{VERSION}"}
        request = Request(self.url, json.dumps(body).encode(), headers)
        if self._key:
            request.add_unredirected_header(*self._key_header)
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
        if status == 401:  # Its message quotes part of the key.
            raise self._error(f"access is refused (HTTP {status})", f"Put a valid key in {KEY_VARIABLE}.") from None
        if 300 <= status < 400:
            raise self._error(f"it redirects (HTTP {status})", "Give --llm the final address.") from None
        cause = f"HTTP {status} ({self._shown(_message(said)) or 'no reason given'})"
        if "insufficient_quota" in said:
            raise self._error(cause, "Check the account's credit.") from None
        if status in (400, 422, 500):
            named = ("max_tokens", "temperature") if "support" in said.lower() else ()
            unsupported: set[str] = {name for name in named if name in body and name in said}
            if len(body["messages"]) > 1 and _NO_SYSTEM_ROLE.search(_message(said)):
                unsupported.add("system")
            if _OUT_OF_TOKENS.search(said):
                return Answer("", is_cut_off=True)
            if unsupported and not _TOO_LONG.search(said):
                self._refused |= unsupported
                raise _PassingError(cause, 0) from None
        is_too_long = status == 413 or (status in (400, 422, 500) and _TOO_LONG.search(said) is not None)
        if not is_too_long and (status in _PASSING or status >= 500):
            raise _PassingError(cause, _asked_wait(error.headers)) from None
        remedy = "Check --llm, which mostly ends in /v1, and --llm-model."
        if status == 403:
            remedy = f"Check that this model is open to your account, region and network, and {KEY_VARIABLE}."
        if not is_too_long and status not in _ABOUT_THE_TEXT:
            raise self._error(cause, remedy) from None
        refusal = RefusalError(*self._error(cause, "Give the model a longer context." if is_too_long else remedy).args)
        refusal.is_too_long = is_too_long
        raise refusal from None

    def _error(self, cause: str, remedy: str) -> ServerError:
        return ServerError(f"{self.url}: {cause}. {remedy} The answers so far are kept.")

    def _without_key(self, text: str) -> str:
        # Local servers are given a stand-in such as "none", which is a word too.
        return text.replace(self._key, "[key]") if len(self._key) >= 8 else text

    def _shown(self, said: str) -> str:
        words = self._without_key(said).split()
        if len(self._key) >= 8:  # Some quote its ends, with stars between them.
            words = ["[key]" if self._key[:6] in word or f"*{self._key[-4:]}" in word else word for word in words]
        return "".join(filter(str.isprintable, " ".join(words)))[:200].rstrip(".")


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
