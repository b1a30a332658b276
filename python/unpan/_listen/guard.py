"""Who may speak to the server: only the page at the address that was printed."""

import secrets

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

HOST = "127.0.0.1"
# The page loads nothing from elsewhere, runs no inline code, and stands in no other page's frame.
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_REFUSAL = "This is not the address that `unpan listen` printed: open that one, whole."


def guard(port: int, token: str) -> Middleware:
    """A foreign Host is a name that was pointed at this machine; a foreign Origin, another site."""
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")}

    def is_ours(request: web.Request) -> bool:
        host = request.headers.get("Host", "")
        given = request.raw_path.removeprefix("/").partition("/")[0]
        return (
            host in hosts
            and all(origin == f"http://{host}" for origin in request.headers.getall("Origin", ()))
            and given.isascii()
            and secrets.compare_digest(given, token)
        )

    @web.middleware
    async def admit(request: web.Request, handler: Handler) -> web.StreamResponse:
        if not is_ours(request):
            raise web.HTTPForbidden(text=_REFUSAL)
        return await handler(request)

    return admit
