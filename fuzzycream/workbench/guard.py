"""What keeps the workbench private: a check on each request, before NiceGUI sees it.

Listening on 127.0.0.1 keeps other computers out, but not other sites open in the user's own
browser. Such a site names itself in the Origin header or, after DNS rebinding, in the Host header.
"""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_UPLOAD_BYTES = 10 << 20
TOO_LARGE = f"The workbench opens up to {MOST_UPLOAD_BYTES >> 20} MB at a time."
_FORM_BYTES = 64 << 10  # room for what a form wraps around its files


class Guard:
    """ASGI middleware for HTTP and WebSocket requests alike."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self.app = app
        suffix = "" if port == 80 else f":{port}"
        self._hosts = [f"127.0.0.1{suffix}", f"localhost{suffix}"]
        sockets = " ".join(f"ws://{host}" for host in self._hosts)
        # The browser then refuses any outside request. Vue compiles its templates with eval.
        self._policy = (
            "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; "
            f"connect-src 'self' {sockets}; form-action 'self'; frame-ancestors 'none'"
        )

    def _refusal(self, headers: Headers) -> tuple[int, str] | None:
        hosts = [host.lower() for host in headers.getlist("host")]
        if len(hosts) != 1 or hosts[0] not in self._hosts:
            return 403, f"The workbench answers only at http://{self._hosts[0]}/."
        if any(origin != f"http://{hosts[0]}" for origin in headers.getlist("origin")):
            return 403, "The workbench answers only its own page."
        if "transfer-encoding" in headers:
            return 411, "An upload must state its length."
        if int(headers.get("content-length", 0)) > MOST_UPLOAD_BYTES + _FORM_BYTES:
            return 413, TOO_LARGE
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message)["Content-Security-Policy"] = self._policy
            await send(message)

        refusal = None if scope["type"] == "lifespan" else self._refusal(Headers(scope=scope))
        if refusal is None:
            await self.app(scope, receive, send_with_policy)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})  # before accepting, this is a 403
        else:
            await PlainTextResponse(refusal[1], refusal[0])(scope, receive, send)
