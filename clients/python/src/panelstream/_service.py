"""The client of a running service."""

import json
from collections.abc import Generator
from http.client import HTTPResponse
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import Request, urlopen

from ._engine import Option, PanelstreamError, UsageError, flags
from ._result import Result


class Service:
    """Reads and changes the models of ``panelstream serve``."""

    def __init__(self, url: str, token: str | None, timeout: float) -> None:
        self.url = url.rstrip("/")
        self._token = token
        self._timeout = timeout

    def _open(self, method: str, *path: str, body: object = None) -> HTTPResponse:
        request = Request(
            "/".join([self.url, "api", *(quote(part, safe="") for part in path)]),
            None if body is None else json.dumps(body).encode(),
            {
                "Content-Type": "application/json",
                "Accept": "text/event-stream" if path == ("events",) else "*/*",
            },
            method=method,
        )
        if self._token is not None:
            request.add_unredirected_header("Authorization", f"Bearer {self._token}")
        try:
            response: HTTPResponse = urlopen(request, timeout=self._timeout)
        except HTTPError as refusal:
            text = refusal.read().decode(errors="replace")
            reason = json.loads(text)["error"] if text.startswith('{"error"') else f"{self.url}: {refusal}"
            raise (UsageError if refusal.code in (400, 404) else PanelstreamError)(reason) from None
        except OSError as failure:
            raise PanelstreamError(f"no service answers at {self.url}: {failure}") from None
        return response

    def _json(self, method: str, *path: str, body: object = None) -> Any:
        with self._open(method, *path, body=body) as response:
            return json.load(response) if response.status == 200 or response.status == 201 else None

    def models(self) -> dict[str, Result]:
        """Returns each model's latest estimate, by name."""
        return {raw["model"]: Result(raw) for raw in self._json("GET", "models")}

    def estimate(self, name: str) -> Result:
        return Result(self._json("GET", "models", name))

    def history(self, name: str) -> list[Result]:
        """Returns a model's estimates, oldest first."""
        return [Result(raw) for raw in self._json("GET", "models", name, "history")]

    def put_model(self, name: str, formula: str, **options: Option) -> Result | None:
        """Adds or replaces a model. Returns its first estimate, or None if that is yet to come."""
        raw = self._json("PUT", "models", name, body={"formula": formula, **flags(options)})
        return None if raw is None else Result(raw)

    def delete_model(self, name: str) -> None:
        self._json("DELETE", "models", name)

    def watch(self, name: str | None = None) -> Generator[Result, None, None]:
        """Yields the latest estimate of one model or of each, and then every new one."""
        with self._open("GET", "events") as stream:
            yield from self.models().values() if name is None else [self.estimate(name)]
            event = b""
            for line in stream:
                field, _, value = line.partition(b":")
                event = value.strip() if field == b"event" else event
                if field == b"data" and event == b"estimate":
                    result = Result(json.loads(value))
                    if name in (None, result.model):
                        yield result
        raise PanelstreamError(f"{self.url} closed the stream: it has stopped, or this reader fell behind")


def connect(url: str = "http://127.0.0.1:8080", token: str | None = None, timeout: float = 60) -> Service:
    """Returns the client of a service. The token is its ``http-token`` or ``http-read-token``."""
    return Service(url, token, timeout)
