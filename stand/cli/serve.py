"""`stand serve`: starts the server, and prints its address and QR code."""

import io
import logging
import signal
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import click

from stand.cli.add import Adder
from stand.cli.options import library_option, open_library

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
@library_option
@click.option("--no-browser", is_flag=True, help="Do not open the stand on this computer.")
@click.option("--new-key", is_flag=True, help="Replace the pairing key. Every device must pair again.")
def serve(
    paths: tuple[Path, ...], host: str, port: int, root: Path | None, no_browser: bool, new_key: bool
) -> None:
    """Add the files, each as a score, then serve the library."""
    from stand.library.pairing_key import pairing_key, replace_key
    from stand.library.preparing import Preparer
    from stand.web import create_app, network_addresses
    from stand.web.server import listening

    library = open_library(root)
    adder = Adder(library)
    adder.add_all(paths)
    adder.exit_if_any_failed()
    preparer = Preparer(library)
    app = create_app(library, preparer)
    # A queue of requests is only a tablet loading a set.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with suppress(KeyboardInterrupt), listening(app, host, port) as server, preparer:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        key = replace_key(library) if new_key else pairing_key(library)
        port = app.config["LISTENING"][1]
        hosts = network_addresses.hosts(host)
        _announce([network_addresses.pairing_url(each, port, key) for each in hosts], library.root)
        if network_addresses.is_loopback(hosts[0]):
            click.echo("Only this computer can reach that address.")
        click.echo("Press Ctrl-C to stop.")
        if not no_browser:
            here = network_addresses.pairing_url("127.0.0.1" if host == "0.0.0.0" else hosts[0], port, key)
            threading.Thread(target=webbrowser.open, args=(here,), daemon=True).start()
        server.run()


def _announce(urls: list[str], root: Path) -> None:
    import segno

    code = io.StringIO()
    segno.make_qr(urls[0]).terminal(code, compact=True, border=2)
    click.echo(f"Library: {root}\n\nOpen this address on your tablet, or scan the code:\n\n  {urls[0]}\n")
    with suppress(UnicodeEncodeError):  # a console without block characters
        for row in code.getvalue().splitlines():
            # Fixed colours: on a light terminal the code would come out inverted.
            click.echo("  " + click.style(row, fg="bright_white", bg="black"))
    for url in urls[1:]:
        click.echo(f"On another network: {url}")
