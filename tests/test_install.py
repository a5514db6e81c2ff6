"""Stand works when it is installed away from the checkout. Its dependencies come from this environment."""

import json
import os
import re
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
TIMEOUT_SECONDS = 180


def install(source: str, target: Path) -> None:
    offline = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([sys.executable, "-m", "pip", "install", *offline, "--target", target, source], check=True)


def files_in(folder: Path) -> set[Path]:
    found = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in found}


def state_after_preparing(browser: urllib.request.OpenerDirector, origin: str) -> str:
    """Ask the server, since the library's folders come and go while a worker writes."""
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while True:
        [score] = json.load(browser.open(f"{origin}/api/scores", timeout=TIMEOUT_SECONDS))["scores"]
        if score["state"] not in ("waiting", "preparing") or time.monotonic() > deadline:
            return score["state"]
        time.sleep(0.2)


def check_it_serves(target: Path, place: Path) -> None:
    away = {"cwd": place, "env": os.environ | {"PYTHONPATH": str(target)}, "text": True}
    where = "import engine, stand; print(engine.__file__, stand.__file__)"
    assert subprocess.check_output([sys.executable, "-c", where], **away).count(str(target)) == 2

    sample = target / "stand" / "sample" / "minuets.pdf"
    options = ["--host", "127.0.0.1", "--port", "0", "--no-browser", "--library", place / "library"]
    with subprocess.Popen(
        [target / "bin" / "stand", "serve", sample, *options], stdout=subprocess.PIPE, **away
    ) as server:
        try:
            address = next(
                found for line in server.stdout if (found := re.search(r"(http://[^/]+)/\S*", line))
            )
            browser = urllib.request.build_opener(
                urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
            )
            page = browser.open(address[0], timeout=TIMEOUT_SECONDS).read().decode()
            assert "minuets" in page.lower()
            assets = re.findall(r'"(/static/[^"]+)"', page)
            assert assets
            assert all(browser.open(address[1] + asset, timeout=TIMEOUT_SECONDS).read() for asset in assets)
            assert state_after_preparing(browser, address[1]) == "ready"
        finally:
            server.terminate()
            server.communicate()


def test_from_a_built_wheel(tmp_path: Path) -> None:
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT], check=True)
    [wheel] = tmp_path.glob("*.whl")
    target = tmp_path / "site"
    install(str(wheel), target)
    for checkout, installed in (
        ("static", "stand/static"),
        ("templates", "stand/templates"),
        ("engine", "engine"),
    ):
        assert files_in(target / installed) == files_in(ROOT / checkout)
    assert (target / "engine" / "py.typed").exists() and (target / "stand" / "py.typed").exists()
    assert {path.name for path in target.iterdir() if path.suffix != ".dist-info"} == {
        "bin",
        "engine",
        "stand",
    }
    check_it_serves(target, tmp_path)


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this copy is not a git repository")
def test_from_a_git_url(tmp_path: Path) -> None:
    install(f"git+{ROOT.as_uri()}", tmp_path / "site")
    check_it_serves(tmp_path / "site", tmp_path)
