import pypdfium2 as pdfium
import pytest
from click.testing import CliRunner, Result
from PIL import Image

from engine.prepare import prepare
from stand.cli import main


def render(*arguments: object) -> Result:
    return CliRunner().invoke(main, ["render", *map(str, arguments)], catch_exceptions=False)


def test_preparing_the_screens_again_finds_the_same_measures(prepared_sample, tmp_path):
    done = render(
        prepared_sample, "--staff-size", 56, "--repeats", "as-written", "--out", tmp_path / "screens"
    )
    screens = sorted((tmp_path / "screens").iterdir())
    assert done.exit_code == 0 and screens[0].name == "screen-001.png"
    with Image.open(screens[-1]) as last:
        assert last.size == (1640, 2360)
    assert len(list(prepare(screens, tmp_path / "again", pictures=False).measures())) == 64


def test_a_shorter_rendering_removes_old_screens_and_nothing_else(prepared_sample, tmp_path):
    for name in ("screen-099.png", "notes.txt"):
        (tmp_path / name).touch()
    render(prepared_sample, "--staff-size", 20, "--staves", 1, "--repeats", "as-written", "--out", tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["notes.txt", "screen-001.png"]


def test_a_pdf_holds_the_same_screens_and_unrolls_by_default(prepared_sample, tmp_path):
    small = (prepared_sample, "--screen", "600x400", "--staff-size", 16)
    render(*small, "--out", tmp_path / "unrolled.pdf")
    render(*small, "--repeats", "as-written", "--out", tmp_path / "written.pdf")
    render(*small, "--repeats", "as-written", "--out", tmp_path / "screens")
    screens = sorted((tmp_path / "screens").iterdir())
    with pdfium.PdfDocument(tmp_path / "written.pdf") as written, Image.open(screens[0]) as first:
        [picture] = written[0].get_objects()
        assert picture.get_bitmap().to_pil().convert("L").tobytes() == first.tobytes()
        assert len(written) == len(screens)
    with pdfium.PdfDocument(tmp_path / "unrolled.pdf") as unrolled:
        assert len(unrolled) > len(screens)


def test_bars_per_line_also_goes_by_its_older_name(prepared_sample, tmp_path):
    small = (prepared_sample, "--screen", "600x400", "--repeats", "as-written")
    render(*small, "--bars-per-line", 8, "--out", tmp_path / "bars.pdf")
    render(*small, "--measures-per-line", 8, "--out", tmp_path / "measures.pdf")
    assert (tmp_path / "bars.pdf").read_bytes() == (tmp_path / "measures.pdf").read_bytes()
    assert "--bars-per-line, --measures-per-line" in render("--help").output


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--screen", "big", "such as 1640x2360"),
        ("--screen", "10x10", "from 100 to 8192"),
        ("--staff-size", "0", "staff size"),
        ("--bars-per-line", "0", "Bars a line"),
        ("--staves", "0", "from 1 at the top"),
        ("--staves", "3", "this score has 2"),
    ],
)
def test_bad_options_are_explained(prepared_sample, tmp_path, option, value, message):
    done = render(prepared_sample, option, value, "--out", tmp_path / "out")
    assert done.exit_code and message in done.output and not (tmp_path / "out").exists()


def test_a_folder_that_was_not_prepared_and_an_output_that_is_a_file(prepared_sample, tmp_path):
    done = render(tmp_path, "--out", tmp_path / "out")
    assert done.exit_code and "stand prepare" in done.output
    (tmp_path / "taken").write_text("mine")
    done = render(prepared_sample, "--out", tmp_path / "taken")
    assert done.exit_code and "taken" in done.output and (tmp_path / "taken").read_text() == "mine"
