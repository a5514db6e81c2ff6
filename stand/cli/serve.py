"""`stand serve`: starts the server, and prints its address and QR code."""

import io
import logging
import signal
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from stand.cli.add import Adder
from stand.cli.options import library_option, open_library
from stand.cli.output_encoding import can_print

if TYPE_CHECKING:
    from stand.web.network_addresses import Addresses

DEFAULT_PORT = 8440


@click.command()
@click.argument("paths", nargs=-1, type=click.Path(path_type=Path), metavar="[FILE]...")
@click.option("--host", default="0.0.0.0", help="The address to listen on.  [default: every network]")
@click.option(
    "--port",
    default=DEFAULT_PORT,
    type=click.IntRange(0, 65535),
    show_default=True,
    help="0 takes a free one.",
)
@click.option(
    "--https-port", type=click.IntRange(0, 65535), help="0 takes a free one.  [default: 8443, unless taken]"
)
@click.option("--no-https", is_flag=True, help="Serve plain HTTP only.")
@library_option
@click.option("--no-browser", is_flag=True, help="Do not open the stand on this computer.")
@click.option("--new-key", is_flag=True, help="Replace the pairing key. Every device must pair again.")
def serve(
    paths: tuple[Path, ...],
    host: str,
    port: int,
    https_port: int | None,
    no_https: bool,
    root: Path | None,
    no_browser: bool,
    new_key: bool,
) -> None:
    """Add the files, each as a score, then serve the library."""
    from stand.library.pairing_key import pairing_key, replace_key
    from stand.library.preparing import Preparer
    from stand.web import create_app, network_addresses
    from stand.web.listeners import listeners
    from stand.web.server import tune_process

    library = open_library(root)
    adder = Adder(library)
    adder.add_all(paths)
    adder.exit_if_any_failed(but_for_room=True)  # what the library has must still be played
    preparer = Preparer(library)
    app = create_app(library, preparer)
    tune_process()
    # A queue of requests is only a tablet loading a set.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with (
        suppress(KeyboardInterrupt),
        listeners(app, host, port, https_port, https=not no_https) as server,
        preparer,
        app.extensions["views"].working_ahead(),
    ):
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        key = replace_key(library) if new_key else pairing_key(library)
        addresses = app.config["ADDRESSES"]
        hosts, port = addresses.hosts, addresses.port
        _print_addresses(addresses, key, library.root)
        if network_addresses.is_loopback(hosts[0]):
            click.echo("Only this computer can reach that address.")
        click.echo("Press Ctrl-C to stop.")
        if not no_browser:
            here = network_addresses.pairing_url("127.0.0.1" if host == "0.0.0.0" else hosts[0], port, key)
            threading.Thread(target=webbrowser.open, args=(here,), daemon=True).start()
        server.run()


def _print_addresses(addresses: "Addresses", key: str, root: Path) -> None:
    """The code has the numeric address, which every tablet finds. Its page then moves to the name."""
    import segno

    plain, secure = (
        [f"{each}/?key={key}" for each in urls] for urls in (addresses.plain(), addresses.secure())
    )
    named = plain.pop(0) if addresses.name else None
    code = io.StringIO()
    segno.make_qr(plain[0]).terminal(code, compact=can_print("▀▄█"), border=2)
    click.echo(f"Library: {root}\n\nOpen this address on your tablet, or scan the code:\n\n  {plain[0]}\n")
    if can_print("▀▄█") or sys.stdout.isatty():  # without those characters it is drawn in colours alone
        for row in code.getvalue().splitlines():
            # Fixed colours: on a light terminal the code would come out inverted.
            click.echo("  " + click.style(row, fg="bright_white", bg="black"))
    if named:
        click.echo(f"By name: {named}")
    for url in plain[1:]:
        click.echo(f"On another network: {url}")
    for url in secure[: 2 if named else 1]:
        click.echo(f"HTTPS, once the tablet is set up: {url}")
    if addresses.authority:
        click.echo(f"Certificate {addresses.authority.title}, SHA-256: {addresses.authority.fingerprint}")
