"""Who may use the live page: only requests that name this server, come from its own page, and hold its token."""

import ipaddress
import os
import re
import secrets
import socket
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import segno

from edge.base.errors import require
from edge.base.files import user_cache

LOOPBACK = "127.0.0.1"
TOKEN = re.compile(r"[\w-]{20,200}", re.ASCII)
VIRTUAL_ADAPTER = re.compile(r"(?i)docker|br-|veth|virbr|vmnet|vmware|vbox|virtualbox|u?tun|tap|wg|tailscale|zt")
EVERYWHERE = ("0.0.0.0", "::")


def _token_path(port: int) -> Path:
    return user_cache() / "nodoff" / f"web-token-{port}"


def given_token() -> str | None:
    given = os.environ.get("NODOFF_WEB_TOKEN")
    require(not given or TOKEN.fullmatch(given), "NODOFF_WEB_TOKEN must be 20 to 200 letters, digits, - or _")
    return given or None


def new_token() -> str:
    return secrets.token_urlsafe(18)


def take_token(port: int) -> str:
    """A new one for each drive. A drive that was cut short leaves its own, so that its phone can come back."""
    if given := given_token():
        return given
    path = _token_path(port)
    token = new_token()
    with suppress(OSError, ValueError):
        if TOKEN.fullmatch(left := path.read_text()):
            return left
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(0o600)
        path.write_text(token)
    return token


def forget_token(port: int) -> None:
    with suppress(OSError):
        _token_path(port).unlink()


def adapter_addresses(ipv4: bool, ipv6: bool) -> list[str]:
    """Those of the adapters that are up, with the one that a phone is likeliest to reach first."""
    states = psutil.net_if_stats()
    wanted = {socket.AF_INET: ipv4, socket.AF_INET6: ipv6}
    families = [family for family in wanted if wanted[family]]
    found = [
        (bool(VIRTUAL_ADAPTER.match(name)), address.version, not address.is_private, str(address))
        for name, addresses in psutil.net_if_addrs().items()
        if name not in states or states[name].isup
        for address in (ipaddress.ip_address(entry.address) for entry in addresses if entry.family in families)
        if not (address.is_loopback or address.is_link_local)
    ]
    return [ranked[-1] for ranked in sorted(found)]


@dataclass(frozen=True)
class Access:
    host: str
    port: int
    token: str | None

    def _names(self, reached: str) -> set[str]:
        """A name that someone else controls can be pointed at this machine, so only its own are taken."""
        host_name = socket.gethostname().casefold()
        return {
            self.host.casefold(),
            reached.removeprefix("::ffff:"),
            "localhost",
            *((host_name, f"{host_name}.local") if self.token else ()),
        }

    def refusal(self, headers: Mapping[str, str], token: str, reached: str) -> str | None:
        """Why a request is refused, if it is. `reached` is the address that it came in by."""
        host = headers.get("Host", "").casefold()
        if re.sub(r":\d+$", "", host).strip("[]") not in self._names(reached):
            return "This server does not go by that host name. Open the link that nodoff printed."
        embedded = headers.get("Sec-Fetch-Mode") != "navigate" and headers.get("Sec-Fetch-Site", "").endswith("site")
        if embedded or headers.get("Origin", f"http://{host}").casefold() != f"http://{host}":
            return "Requests from another origin are refused."
        if self.token and not secrets.compare_digest(token.encode(errors="replace"), self.token.encode()):
            return "The token is missing or wrong. Open the link that nodoff printed."
        return None

    def links(self) -> list[str]:
        hosts = [self.host]
        if self.host in EVERYWHERE:
            ipv4 = self.host == "0.0.0.0" or socket.has_dualstack_ipv6()
            hosts = adapter_addresses(ipv4, self.host == "::") or [LOOPBACK if ipv4 else "::1"]
        query = f"?token={self.token}" if self.token else ""
        return [f"http://{f'[{host}]' if ':' in host else host}:{self.port}/{query}" for host in hosts]

    def invitation(self, page: str = "live") -> Iterator[str]:
        """The lines for the terminal."""
        links = self.links()
        yield from (f"{page} page: {link}" for link in links)
        if self.token:
            rows = [[not dark for dark in row] for row in segno.make_qr(links[0]).matrix_iter(border=2)]
            for upper, lower in zip(rows[::2], [*rows[1::2], [False] * len(rows)], strict=True):
                yield "".join(" ▀▄█"[top + 2 * bottom] for top, bottom in zip(upper, lower, strict=True))
