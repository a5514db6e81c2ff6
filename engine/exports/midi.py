"""Writes a standard MIDI file: one track for the tempo, and one for each staff."""

import io
from collections.abc import Sequence
from typing import Protocol

import mido

from engine.exports.tones import tones
from engine.layout import Metre
from engine.music import Music
from engine.music.model import QUARTER
from engine.music.pitches import opening_key

VELOCITY = 72  # of every note, out of 127
CHANNELS = [channel for channel in range(16) if channel != 9]  # the tenth is for drums
KEYS = ("Cb", "Gb", "Db", "Ab", "Eb", "Bb", "F", "C", "G", "D", "A", "E", "B", "F#", "C#")
MAX_TEMPO_MICROSECONDS = 0xFFFFFF  # a quarter note: the slowest that the format holds
NEVER = 1 << 60  # ticks: when a key that is not struck again is next struck
MAX_METRE_UNIT = 64
MAX_METRE_COUNT = 255  # the format has one byte for it
MAX_SHARPS = 7  # or flats

TimedMessages = list[tuple[int, mido.Message | mido.MetaMessage]]


class PlayedMeasure(Protocol):
    """One step of the order of play. Lengths are in quarter notes."""

    measure: int
    length: float
    hold: float
    metre: Metre
    beat: float
    per_minute: float


def to_midi(music: Music, order: Sequence[PlayedMeasure]) -> bytes:
    """Write the measures in the order given. A hold slows the last beat, so that bars keep their length."""
    conductor: TimedMessages = [(0, mido.MetaMessage("track_name", name=music.layout.title))]
    tracks: list[TimedMessages] = []
    channels: list[int] = []
    for index, part in enumerate(music.cast.parts):
        channel = CHANNELS[index % len(CHANNELS)]
        for place in part.staves:
            name = mido.MetaMessage("track_name", name=music.cast.staff_names()[place])
            tracks.append(
                [(0, name), (0, mido.Message("program_change", channel=channel, program=part.program))]
            )
            channels.append(channel)
    passages = [music.passages[step.measure - music.first] for step in order]
    keys: dict[tuple[int, int], list[tuple[int, int, int]]] = {}
    now = 0
    for step, passage, sounding in zip(order, passages, tones(passages), strict=True):
        for tone in sounding:
            if not tone.tied:
                start = now + round(tone.onset * QUARTER)
                span = (start, start + max(1, round(tone.duration * QUARTER)), tone.staff)
                keys.setdefault((channels[tone.staff], tone.midi), []).append(span)
        conductor += _conductor_messages(step, now, passage.measure.bars, opening_key(passage.measure, 0))
        now += round(step.length * QUARTER)
    for (channel, midi), spans in keys.items():
        spans.sort()
        for (start, end, staff), (again, _, _) in zip(spans, [*spans[1:], (NEVER, 0, 0)], strict=True):
            if again > start:  # a key is let go before it is struck again
                on = mido.Message("note_on", channel=channel, note=midi, velocity=VELOCITY)
                off = mido.Message("note_off", channel=channel, note=midi)
                tracks[staff] += [(start, on), (min(end, again), off)]
    file = mido.MidiFile(ticks_per_beat=QUARTER, charset="utf-8")
    file.tracks = [_track(messages, now) for messages in (_changes_only(conductor), *tracks)]
    data = io.BytesIO()
    file.save(file=data)
    return data.getvalue()


def _conductor_messages(step: PlayedMeasure, now: int, bars: int, key: int) -> TimedMessages:
    """Return the tempo, key and metre messages for one measure."""

    def tempo(stretch: float) -> mido.MetaMessage:
        microseconds = round(stretch * 60e6 / (step.per_minute * step.beat))
        return mido.MetaMessage("set_tempo", tempo=max(1, min(MAX_TEMPO_MICROSECONDS, microseconds)))

    # A short bar gets a metre of its own, or every later bar line would be out of place.
    count, unit = step.length / bars * step.metre[1] / 4, step.metre[1]
    while count % 1 and unit < MAX_METRE_UNIT:
        count, unit = count * 2, unit * 2
    messages = [
        (now, tempo(1.0)),
        (
            now,
            mido.MetaMessage("key_signature", key=KEYS[max(-MAX_SHARPS, min(MAX_SHARPS, key)) + MAX_SHARPS]),
        ),
    ]
    if unit & (unit - 1) == 0:
        metre = mido.MetaMessage(
            "time_signature", numerator=max(1, min(MAX_METRE_COUNT, round(count))), denominator=unit
        )
        messages.append((now, metre))
    if step.hold > 0:
        last = min(step.beat, step.length)
        messages.append((now + round((step.length - last) * QUARTER), tempo(1 + step.hold / last)))
    return messages


def _changes_only(messages: TimedMessages) -> TimedMessages:
    kept: TimedMessages = []
    in_force: dict[str, mido.Message | mido.MetaMessage] = {}
    for time, message in messages:
        if message.type not in in_force or in_force[message.type] != message:
            kept.append((time, message))
        in_force[message.type] = message
    return kept


def _track(messages: TimedMessages, end: int) -> mido.MidiTrack:
    track, now = mido.MidiTrack(), 0
    for time, message in sorted(messages, key=lambda item: (item[0], item[1].type == "note_on")):
        message.time, now = time - now, time
        track.append(message)
    track.append(mido.MetaMessage("end_of_track", time=max(0, end - now)))
    return track
