"""Serves the page from a thread of its own, and sends each message to every listener without waiting for any."""

import asyncio
import json
import logging
import socket
import threading
from collections.abc import Awaitable, Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

from aiohttp import web

from edge.base.errors import InputError
from edge.web.access import LOOPBACK, Access, take_token
from edge.web.assembly import assemble

MAX_LISTENERS = 32
MAX_CONNECTIONS = 96
MAX_BEHIND = 64  # Messages. A listener that falls further behind is dropped, and may come back.
MAX_LINE_BYTES = 8190
MAX_BODY_BYTES = 256
SEND_BUFFER_BYTES = 1 << 17
LAST_WORDS_S = 1.0
READERS = 2  # Threads for slow routes. More would only take the interpreter from the loop.
HEADERS = {"Cache-Control": "no-store", "Referrer-Policy": "same-origin", "X-Content-Type-Options": "nosniff"}

Query = Mapping[str, str]
Route = Callable[[Query], str]
_QUIET = logging.Logger("nodoff.web", logging.CRITICAL)  # A stranger's malformed request is no news for the driver.


def as_json(content: object) -> str:
    return json.dumps(content, separators=(",", ":"), allow_nan=False)


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        both = host == "::" and socket.has_dualstack_ipv6()
        return socket.create_server((host, port), family=family, dualstack_ipv6=both)
    except (OSError, UnicodeError, TypeError) as error:
        cause = (getattr(error, "strerror", None) or str(error)).partition(" (while")[0]
        cure = "give --web another port, or --web-host an address of this machine"
        raise InputError(f"cannot serve the page on {host}, port {port}: {cause}; {cure}") from None


class Server:
    """A POST to /NAME calls that one of the `routes`, and answers with its text. Any thread may `send`.

    `slow_routes` read files, so they run beside the server's thread, where they cannot hold up an answer or a sound.
    Those named in `documents` change nothing and give JSON, so they answer a GET too.
    """

    def __init__(
        self,
        host: str | None,
        port: int,
        routes: Mapping[str, Route],
        slow_routes: Mapping[str, Route] | None = None,
        page: str = "live",
        documents: Sequence[str] = (),
        token: str | None = None,
    ) -> None:
        with ExitStack() as stack:
            self._socket = stack.enter_context(_listen(host or LOOPBACK, port))
            port = self._socket.getsockname()[1]
            self.access = Access(host or LOOPBACK, port, (token or take_token(port)) if host else None)
            stack.pop_all()
        self.viewed = threading.Event()
        self._routes = routes
        self._slow_routes = slow_routes or {}
        self._documents = documents
        self._document, self._policy = assemble(page)
        self._listeners: dict[web.RequestHandler, asyncio.Queue[bytes]] = {}
        self._loop = asyncio.new_event_loop()
        self._readers = ThreadPoolExecutor(READERS, "the page's reader")
        self._closing = asyncio.Event()
        self._thread = threading.Thread(
            target=self._loop.run_until_complete, args=(self._serve(),), name="the page's server", daemon=True
        )
        self._thread.start()

    def send(self, kind: str, content: object) -> None:
        message = f"event: {kind}\ndata: {as_json(content)}\n\n"
        with suppress(RuntimeError):  # It has closed.
            self._loop.call_soon_threadsafe(self._share, message.encode())

    @property
    def has_listeners(self) -> bool:
        return bool(self._listeners)

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join(3 * LAST_WORDS_S)
        self._readers.shutdown(wait=False, cancel_futures=True)
        if not self._thread.is_alive():
            self._loop.close()

    def _share(self, message: bytes) -> None:
        for connection, waiting in self._listeners.items():
            if not waiting.full():
                waiting.put_nowait(message)
            elif connection.transport:
                connection.transport.abort()

    async def _serve(self) -> None:
        application = web.Application(middlewares=[self._guard], client_max_size=MAX_BODY_BYTES)
        application.router.add_get("/", self._page)
        application.router.add_get("/events", self._events, allow_head=False)
        if self._documents:
            application.router.add_get(f"/{{route:{'|'.join(self._documents)}}}", self._act)
        application.router.add_post(f"/{{route:{'|'.join([*self._routes, *self._slow_routes])}}}", self._act)
        runner = web.AppRunner(
            application,
            access_log=None,
            logger=_QUIET,
            handler_cancellation=True,
            shutdown_timeout=LAST_WORDS_S,
            max_line_size=MAX_LINE_BYTES,
            max_field_size=MAX_LINE_BYTES,
        )
        await runner.setup()
        listening = await self._loop.create_server(lambda: self._admit(runner), sock=self._socket, backlog=32)
        await self._closing.wait()
        listening.close()
        self._share(b"")
        await runner.cleanup()

    def _admit(self, runner: web.AppRunner) -> web.RequestHandler:
        """The oldest connections that are not listening make room, so that idle ones cannot lock the driver out."""
        assert runner.server
        idle = [
            connection
            for connection in runner.server.connections
            if connection not in self._listeners and connection.transport
        ]
        for connection in idle[: max(0, len(idle) + len(self._listeners) + 1 - MAX_CONNECTIONS)]:
            connection.force_close()
        return runner.server()

    @web.middleware
    async def _guard(
        self, request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
    ) -> web.StreamResponse:
        reached = request.get_extra_info("sockname", ("",))[0]
        if refusal := self.access.refusal(request.headers, request.query.get("token", ""), reached):
            raise web.HTTPForbidden(text=refusal, headers=HEADERS)
        if (request.content_length or 0) > MAX_BODY_BYTES:
            raise web.HTTPRequestEntityTooLarge(MAX_BODY_BYTES, request.content_length or 0)
        await request.read()
        return await handler(request)

    async def _page(self, _: web.Request) -> web.Response:
        headers = HEADERS | {"Content-Security-Policy": self._policy}
        return web.Response(text=self._document, content_type="text/html", headers=headers)

    async def _act(self, request: web.Request) -> web.Response:
        name = request.match_info["route"]
        try:
            if name in self._routes:
                text = self._routes[name](request.query)
            else:
                text = await self._loop.run_in_executor(self._readers, self._slow_routes[name], request.query)
        except (InputError, OSError) as error:
            raise web.HTTPBadRequest(text=str(error), headers=HEADERS) from None
        kind = "application/json" if name in self._documents else "text/plain"
        return web.Response(text=text, content_type=kind, headers=HEADERS)

    async def _events(self, request: web.Request) -> web.StreamResponse:
        if len(self._listeners) >= MAX_LISTENERS:
            raise web.HTTPServiceUnavailable(text=f"{MAX_LISTENERS} pages are open already.", headers=HEADERS)
        request.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER_BYTES)
        response = web.StreamResponse(headers=HEADERS | {"Content-Type": "text/event-stream"})
        waiting = asyncio.Queue[bytes](MAX_BEHIND)
        self._listeners[request.protocol] = waiting
        try:
            with suppress(ConnectionError):
                await response.prepare(request)
                self.viewed.set()
                while message := await waiting.get():
                    await response.write(message)
        finally:
            del self._listeners[request.protocol]
        return response
