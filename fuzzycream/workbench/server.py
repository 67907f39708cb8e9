"""Serving the page on this computer's loopback address."""

import errno
import gc
import os
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress

from fuzzycream.engine import workload
from fuzzycream.errors import FuzzyCreamError
from fuzzycream.workbench.document.draft import Draft
from fuzzycream.workbench.guard import Guard
from fuzzycream.workbench.notes import routed

HOST, USUAL_PORT = "127.0.0.1", 8765
_RECONNECT_SECONDS = 30  # a laptop that dozes or is busy keeps its page


def listen(port: int | None) -> socket.socket:
    """A socket on `port`. With none, on the usual port if it is free, and else on any."""
    try:
        return socket.create_server((HOST, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listen(0)
        busy = error.errno == errno.EADDRINUSE
        cause = "another program is using it" if busy else os.strerror(error.errno or 0).lower()
        raise FuzzyCreamError(
            f"cannot listen on port {port}: {cause}. Choose another with --port, or leave it out."
        ) from None


def serve(draft: Draft, port: int | None, browser: bool, ready: Callable[[str], None]) -> None:
    """Serve until Ctrl-C. Each new tab starts from `draft`, and `ready` is given the address."""
    with listen(port) as listener:
        os.environ.pop("NICEGUI_REDIS_URL", None)  # NiceGUI would keep each tab's edits there
        import uvicorn
        from fastapi import FastAPI
        from nicegui import app, ui

        from fuzzycream.workbench.views import frame

        port = listener.getsockname()[1]
        address = f"http://{HOST}:{port}/"

        def announce() -> None:
            gc.freeze()  # walking all that was imported would make a drag stutter
            ready(address)
            if browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

        workload.patience = 0  # moving to the kernels in the middle of a drag would freeze it
        frame.register(draft)
        app.on_startup(announce)
        site = FastAPI(openapi_url=None)
        ui.run_with(
            site,
            title="fuzzycream workbench",
            favicon=frame.ICON,
            language="en-US",
            tailwind=False,
            binding_refresh_interval=None,
            reconnect_timeout=_RECONNECT_SECONDS,
            gzip_middleware_factory=None,
            show_welcome_message=False,
        )
        config = uvicorn.Config(
            Guard(site, port),
            log_level="warning",
            ws_per_message_deflate=False,
            timeout_graceful_shutdown=2,
        )
        with routed(), suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
