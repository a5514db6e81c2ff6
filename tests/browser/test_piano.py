"""The piano is rendered offline in the browser, and its sound is measured."""

import numpy as np
import pytest

from tests.support.notation import notate

RATE = 44100
RENDER = """async ([notes, seconds, stopAt]) => {
  const { Piano } = await import("/static/piano/piano.js");
  const context = new OfflineAudioContext(1, seconds * 44100, 44100);
  const piano = new Piano(context);
  for (const note of notes) piano.play(...note);
  if (stopAt) context.suspend(stopAt).then(() => { piano.stop(); context.resume(); });
  const bytes = new Uint8Array((await context.startRendering()).getChannelData(0).buffer);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}"""


@pytest.fixture
def render(open_page):
    page = open_page("/")

    def render(notes, seconds, stop_at=None):
        return np.frombuffer(bytes.fromhex(page.evaluate(RENDER, [notes, seconds, stop_at])), np.float32)

    return render


def loudness(sound, start, end) -> float:
    return float(np.sqrt(np.mean(sound[int(start * RATE) : int(end * RATE)] ** 2)))


def pitch(sound, start, end) -> float:
    """Return the lowest strong partial as a MIDI number."""
    piece = sound[int(start * RATE) : int(end * RATE)]
    spectrum = np.abs(np.fft.rfft(piece * np.hanning(len(piece)), 1 << 19))
    peak = np.flatnonzero(spectrum > 0.25 * spectrum.max())[0]
    while spectrum[peak + 1] > spectrum[peak]:
        peak += 1
    return 69 + 12 * np.log2(peak * RATE / (1 << 19) / 440)


def onset(sound, near) -> float:
    start = int((near - 0.1) * RATE)
    piece = np.abs(sound[start : start + RATE // 4])
    return (start + np.argmax(piece > 0.2 * piece.max())) / RATE


def test_a_score_sounds_at_the_right_pitches_and_times(render, server, open_page, tmp_path):
    tune = notate("E2/4 r/4 Bb3/4 r/4 | C#4/4 r/4 r/8 A4/4 r/8 | F6/4 r/4 r/2")
    entry = server.library.adopt([tune.save(tmp_path / "tune") / "pages/page-0001.png"], tmp_path / "tune")
    measures = open_page(None).request.get(f"/api/scores/{entry.id}/sound").json()["measures"]
    notes = [
        (tone["midi"], 0.2 + (4 * index + tone["onset"]) / 2, tone["duration"] / 2)
        for index, tones in enumerate(measures)
        for tone in tones
    ]
    sound = render(notes, 5)
    for midi, start in [(40, 0.2), (58, 1.2), (61, 2.2), (69, 3.45), (89, 4.2)]:
        assert pitch(sound, start + 0.03, start + 0.45) == pytest.approx(midi, abs=0.08)
        assert onset(sound, start) == pytest.approx(start, abs=0.008)


def test_a_held_note_dies_away_and_a_released_one_stops(render):
    held, released = render([(60, 0, 2)], 2), render([(60, 0, 0.4)], 2)
    assert loudness(held, 0, 0.2) > 2 * loudness(held, 1.2, 1.4) > 40 * loudness(released, 1.2, 1.4)


def test_stop_damps_what_sounds_and_cancels_what_is_to_come(render):
    sound = render([(60, 0, 2), (67, 0.52, 1), (72, 1.2, 1)], 2, stop_at=0.5)
    assert loudness(sound, 1.2, 1.6) < loudness(sound, 0, 0.4) / 100


def test_a_big_chord_does_not_clip(render):
    assert 0.3 < np.abs(render([(midi, 0, 1) for midi in range(36, 96, 4)], 1)).max() < 0.98
