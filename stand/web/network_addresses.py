"""Finds the addresses that a tablet can use, from this computer's own interfaces. Nothing is sent."""

import ipaddress
import re
from collections.abc import Iterable

import ifaddr

# Containers, virtual machines and tunnels: private addresses that a tablet is least likely to reach.
_VIRTUAL = re.compile(
    "docker|br-|bridge|veth|virbr|vbox|virtual|vmnet|vmware|hyper-v|lxc|u?tun|tap|wg|tailscale|zt",
    re.IGNORECASE,
)


def hosts(listening: str) -> list[str]:
    """Return the hosts at which a server answers, the best for a tablet first."""
    if listening not in ("", "0.0.0.0", "::"):
        return [listening]
    ipv6 = listening == "::"
    found = [
        (adapter.nice_name, address.ip if isinstance(address.ip, str) else address.ip[0])
        for adapter in ifaddr.get_adapters()
        for address in adapter.ips
        if address.is_IPv6 == ipv6
    ]
    return rank(found) or ["::1" if ipv6 else "127.0.0.1"]


def rank(found: Iterable[tuple[str, str]]) -> list[str]:
    """Order (interface, address) pairs, leaving out what no other device can use."""

    def unlikeliness(pair: tuple[str, str]) -> tuple[bool, bool, bool]:
        name, address = pair
        return (
            bool(_VIRTUAL.match(name)),
            not _ip(address).is_private,
            not address.startswith("192.168."),
        )

    usable = [pair for pair in found if not (_ip(pair[1]).is_loopback or _ip(pair[1]).is_link_local)]
    return list(dict.fromkeys(address for _, address in sorted(usable, key=unlikeliness)))


def pairing_url(host: str, port: int, key: str) -> str:
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/?key={key}"


def is_loopback(host: str) -> bool:
    return host in ("localhost", "::1") or host.startswith("127.")


def _ip(address: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address:
    return ipaddress.ip_address(address)
