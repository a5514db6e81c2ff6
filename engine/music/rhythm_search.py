"""Find the cheapest reading of a bar: when each chord starts, how long it lasts, and in which voice.

This is Dijkstra's search over the events from left to right. A state is the present time and the voices
that have sounded up to it or beyond, so readings that leave the same future are merged. The answer is exact
unless more than `width` states compete at one event; then the dearest of them are dropped.
"""

from collections import Counter
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from engine.music import rhythm_costs
from engine.music.events import Event
from engine.music.model import EVEN, PLAIN, QUARTER, Ratio
from engine.music.note_values import Option
from engine.music.rhythm_costs import NEVER, Frame

WIDTH = 80
TIMES = 8  # at least so many different times share the width
MARGIN = 11.0  # a single step dearer than this is never the way out

Voice = tuple[int, int, Ratio]  # when its last event ends, that event, and its tuplet
Voices = tuple[Voice, ...]


class Choice(NamedTuple):
    """How one event is read. A grace note has no option."""

    event: int
    onset: int
    option: Option | None
    ratio: Ratio = EVEN
    after: int | None = None  # the event before it in its voice
    gap: bool = False  # something before it was not seen


Trail = tuple["Trail", Choice] | None


class Reading(NamedTuple):
    """The outcome of a search. Events with no choice were judged not to be there."""

    cost: float
    length: int
    choices: list[Choice]
    exact: bool
    misfit: float  # the part of the cost that is due to the length alone


def search(events: list[Event], frame: Frame, width: int = WIDTH) -> Reading:
    return _Search(events, frame).run(width)


class _Search:
    def __init__(self, events: list[Event], frame: Frame) -> None:
        self.events, self.frame = events, frame
        self.limit = frame.length or 1 << 30
        self.ratios = [rhythm_costs.ratios(event, frame) for event in events]
        self.options = [rhythm_costs.written_lengths(event, frame) for event in events]
        self.needed = rhythm_costs.still_needed(events)
        self.starts = [rhythm_costs.starts(event) for event in events]
        self.stops = [rhythm_costs.stops(event) for event in events]
        self.links: dict[tuple[int, int], float] = {}
        self.order = count(0, -1)
        # cost, order, step, event, time, last event placed, voices, trail, what the step needs
        self.heap: list[tuple[float, int, str, int, int, int, Voices, Trail, object]] = []

    def run(self, width: int) -> Reading:
        seen: set[tuple[int, int, int, Voices]] = set()
        tried = [0] * (len(self.events) + 1)
        rivals: Counter[tuple[int, int]] = Counter()
        exact = True
        floor = 0  # states at earlier events than this are out of the running
        heap = self.heap
        heap.append((0.0, 0, "next", 0, 0, -1, (), None, None))
        while True:
            price, _, step, index, now, last, voices, trail, detail = heappop(heap)
            if step == "end":
                misfit = rhythm_costs.ending(now, self.frame) + rhythm_costs.LONG * (now > self.limit)
                return Reading(price, now, _unwind(trail), exact and not floor, misfit)
            if index < floor:
                continue
            if step == "next":
                if (state := (index, now, last, voices)) in seen or tried[index] >= width:
                    continue
                seen.add(state)
                # A tuplet pays early and a plain misreading late, so no one time may fill the search.
                rivals[index, now] += 1
                if rivals[index, now] > width // TIMES:
                    exact = False
                    continue
                tried[index] += 1
                if tried[index] == width:
                    floor = index
                if index == len(self.events):
                    self.finish(price, voices, trail)
                else:
                    self.choose_time(price, index, now, last, voices, trail)
            elif step == "gap":
                self.skip_time(price, index, now, voices, trail)
            elif step == "voice":
                self.choose_voice(price, index, now, voices, trail, bool(detail))
            else:
                self.choose_length(price, index, now, voices, trail, detail)  # type: ignore[arg-type]

    def choose_time(
        self, price: float, index: int, now: int, last: int, voices: Voices, trail: Trail
    ) -> None:
        event, heap, order = self.events[index], self.heap, self.order
        if event.absent < MARGIN:
            heappush(
                heap, (price + event.absent, next(order), "next", index + 1, now, last, voices, trail, None)
            )
        if event.grace < MARGIN:
            graced = (trail, Choice(index, now, None))
            heappush(
                heap, (price + event.grace, next(order), "next", index + 1, now, last, voices, graced, None)
            )
        if event.timed >= MARGIN:
            return
        price += event.timed
        if last < 0:
            heappush(heap, (price, next(order), "voice", index, 0, last, voices, trail, False))
            return
        before = self.events[last]
        if (same := rhythm_costs.together(before, event)) < MARGIN:
            heappush(heap, (price + same, next(order), "voice", index, now, last, voices, trail, False))
        price += rhythm_costs.apart(before, event)
        for time in sorted({voice[0] for voice in voices if voice[0] > now})[:3]:
            fee, staying = self.advance(voices, time)
            heappush(heap, (price + fee, next(order), "voice", index, time, last, staying, trail, False))
        heappush(heap, (price + rhythm_costs.GAP, next(order), "gap", index, now, last, voices, trail, None))

    def skip_time(self, price: float, index: int, now: int, voices: Voices, trail: Trail) -> None:
        """Try times at which nothing ends, as after a note or rest that was missed."""
        ends = {voice[0] for voice in voices}
        soonest = min(end for end in ends if end > now)
        own = self.events[index].options[0].ticks
        staff = self.events[index].staff
        busy = rhythm_costs.ENTER * all(self.events[voice[1]].staff == staff for voice in voices)
        inside = {now + step for step in (own, QUARTER // 4, QUARTER // 2, QUARTER, soonest - now - own)}
        for time in sorted(inside | {soonest + own, 2 * soonest - now}):
            if time > now and time not in ends and time < self.limit:
                # The voices that fell silent are those that lost the symbol: they have paid already.
                staying = tuple((max(end, time), event, ratio) for end, event, ratio in voices)
                room = self.events[index].x - max(self.events[voice[1]].x for voice in voices)
                fee = 0.5 * (time - now != own) + (2.0 * max(0.0, 1 - room / 6) if time > soonest else busy)
                heappush(
                    self.heap, (price + fee, next(self.order), "voice", index, time, -1, staying, trail, True)
                )

    def advance(self, voices: Voices, time: int) -> tuple[float, Voices]:
        """Return what it costs to drop the voices that end before `time`, and the others."""
        if voices[0][0] >= time:
            return 0.0, voices
        staying = tuple(voice for voice in voices if voice[0] >= time)
        busy = {self.events[voice[1]].staff for voice in staying}
        fee = 0.0
        for end, event, ratio in voices[: len(voices) - len(staying)]:
            fee += rhythm_costs.LEAVE if self.events[event].staff in busy else rhythm_costs.LEAVE_ALONE
            fee += self.stops[event] + rhythm_costs.BROKEN_TUPLET * (ratio != EVEN and end % PLAIN != 0)
        return fee, staying

    def choose_voice(
        self, price: float, index: int, now: int, voices: Voices, trail: Trail, gap: bool
    ) -> None:
        event, heap, order = self.events[index], self.heap, self.order
        alone, clash = True, 0.0
        for place, (end, before, ratio) in enumerate(voices):
            other = self.events[before]
            if other.staff == event.staff:
                alone = False
                if end > now and other.stem == event.stem and event.stem != "none":
                    clash = rhythm_costs.OVERLAP
            if end == now:
                if (link := self.links.get((before, index))) is None:
                    link = self.links[before, index] = rhythm_costs.follows(other, event)
                if link < MARGIN:
                    others = voices[:place] + voices[place + 1 :]
                    detail = (before, ratio, gap, 0)
                    heappush(
                        heap, (price + link, next(order), "length", index, now, -1, others, trail, detail)
                    )
        if now:
            fee = rhythm_costs.ENTER_ALONE if alone else rhythm_costs.ENTER + clash
        else:
            fee = 0.0 if alone else 0.1 + clash / 2
        fee += self.starts[index]
        heappush(
            heap, (price + fee, next(order), "length", index, now, -1, voices, trail, (None, EVEN, gap, 0))
        )

    def choose_length(
        self,
        price: float,
        index: int,
        now: int,
        voices: Voices,
        trail: Trail,
        detail: tuple[int | None, Ratio, bool, int],
    ) -> None:
        """Try one written length; the next likeliest waits in the heap until its turn comes."""
        event, heap, order = self.events[index], self.heap, self.order
        after, inside, gap, rank = detail
        options = self.options[index]
        option = options[rank]
        if rank + 1 < len(options):
            dearer = price + options[rank + 1].cost - option.cost
            detail = (after, inside, gap, rank + 1)
            heappush(heap, (dearer, next(order), "length", index, now, -1, voices, trail, detail))
        plain, tuplets = self.ratios[index]
        if inside != EVEN and after is not None and now % PLAIN:
            fee = rhythm_costs.carry_on(self.events[after], event, option)
            ways = [(inside, fee), (EVEN, plain + rhythm_costs.BROKEN_TUPLET)]
        elif now % PLAIN:
            # It joins another voice's tuplet.
            ways = [(EVEN, plain + 2.0), *((ratio, min(fee, 0.5)) for ratio, fee in tuplets)]
        else:
            ways = [(EVEN, plain)]
            for ratio, fee in tuplets:
                if ratio == inside or any(voice[2] == ratio for voice in voices):
                    fee = min(fee, rhythm_costs.another(event))
                astride = self.frame.on_beat and now % min(2 * option.ticks, QUARTER) != 0
                ways.append((ratio, fee + 2.0 * astride + 1.5 * (option.dots > 0) + 2.0 * (option.value > 1)))
        price += rhythm_costs.LATE * (now > 0 and now + self.needed[index] > self.limit)
        fits = max(voices)[0] <= self.limit and now <= self.limit if voices else now <= self.limit
        for ratio, fee in ways:
            duration, remainder = divmod(option.ticks * ratio[1], ratio[0])
            if remainder or fee >= NEVER:
                continue
            end = now + duration
            if end > self.limit:
                fee += rhythm_costs.LONG if fits else rhythm_costs.BEYOND
            if self.frame.on_beat:
                fee += rhythm_costs.off_beat(now, duration, event)
            sounding = tuple(sorted((*voices, (end, index, ratio))))
            choice = Choice(index, now, option, ratio, after, gap)
            heappush(
                heap,
                (price + fee, next(order), "next", index + 1, now, index, sounding, (trail, choice), None),
            )

    def finish(self, price: float, voices: Voices, trail: Trail) -> None:
        length = voices[-1][0] if voices else 0
        if voices:
            fee, staying = self.advance(voices, length)
            price += fee + sum(self.stops[event] for _, event, _ in staying) / 2
            price += rhythm_costs.ending(length, self.frame)
        else:
            price += self.frame.short / 2
        heappush(self.heap, (price, next(self.order), "end", 0, length, -1, (), trail, None))


def _unwind(trail: Trail) -> list[Choice]:
    choices = []
    while trail:
        trail, choice = trail
        choices.append(choice)
    return choices[::-1]
