"""Finds the cheapest reading of a bar: when each chord starts, how long it lasts, and in which voice.

This is Dijkstra's search over the events from left to right. A state is the present time and the voices
that have sounded up to it or beyond, so readings that leave the same future are merged. The answer is exact
unless more than `max_states` states compete at one event; then the costliest of them are dropped.
"""

from collections import Counter
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, cast

from engine.music import rhythm_costs
from engine.music.events import Event
from engine.music.model import NO_TUPLET, PLAIN_GRID, QUARTER, Ratio
from engine.music.note_values import ValueOption
from engine.music.rhythm_costs import NEVER, BarContext

MAX_STATES = 80  # at each event
MIN_DISTINCT_TIMES = 8  # at least so many different times share those states
MAX_STEP_COST = 11.0  # a single step that costs more is not tried
MAX_NEXT_ONSETS = 3  # the ends of sounding notes that are tried as an event's onset
NO_LIMIT = 1 << 30  # ticks in a bar whose metre is unknown

# When a voice's last event ends, that event, its tuplet, and its length if a beam goes on from it
Voice = tuple[int, int, Ratio, ValueOption | tuple[()]]
Voices = tuple[Voice, ...]


class Choice(NamedTuple):
    """How one event is read. A grace note has no option."""

    event: int
    onset: int
    option: ValueOption | None
    ratio: Ratio = NO_TUPLET
    after: int | None = None  # the event before it in its voice
    gap: bool = False  # something before it was not seen


ChoiceFields = tuple[
    int, int, ValueOption | None, Ratio, int | None, bool
]  # far quicker to make than a Choice
History = tuple["History", ChoiceFields] | None  # the choices so far, as a linked list
Placing = tuple[Voice, ChoiceFields]  # an event's voice after it, and how it is read


class RhythmReading(NamedTuple):
    """The outcome of a search. Events with no choice were judged not to be there."""

    cost: float
    length: int
    choices: list[Choice]
    exact: bool
    length_cost: float  # the part of the cost that is due to the length alone


def search(events: list[Event], context: BarContext, max_states: int = MAX_STATES) -> RhythmReading:
    return _Search(events, context).run(max_states)


class _Search:
    def __init__(self, events: list[Event], context: BarContext) -> None:
        self.events, self.context = events, context
        self.limit = context.length or NO_LIMIT
        self.tuplet_costs = [rhythm_costs.tuplet_costs(event, context) for event in events]
        self.options = [rhythm_costs.written_lengths(event, context) for event in events]
        self.needed = rhythm_costs.min_ticks_left(events)
        self.start_costs = [rhythm_costs.voice_start_cost(event) for event in events]
        self.end_costs = [rhythm_costs.voice_end_cost(event) for event in events]
        self.same_voice_costs: dict[tuple[int, int], float] = {}
        self.known_spacings: dict[tuple[int, int], tuple[float, float]] = {}
        self.linked_options: dict[tuple[int, int, int], list[ValueOption]] = {}
        # For each event, the times that have had their share of states.
        self.full_times: list[set[int]] = [set() for _ in range(len(events) + 1)]
        self.order = count(0, -1)
        # cost, order, step, event, time, last event placed, voices, history, what the step needs
        self.heap: list[tuple[float, int, str, int, int, int, Voices, History, object]] = []

    def run(self, max_states: int) -> RhythmReading:
        seen: set[tuple[int, int, int, Voices]] = set()
        tried = [0] * (len(self.events) + 1)
        states_at_time: Counter[tuple[int, int]] = Counter()
        full = self.full_times
        first_open = 0  # states at earlier events than this are dropped
        heap = self.heap
        heap.append((0.0, 0, "next", 0, 0, -1, (), None, None))
        while True:
            cost, _, step, index, now, last, voices, history, detail = heappop(heap)
            if step == "end":
                overfull = rhythm_costs.LONG_BAR_COST * (now > self.limit)
                length_cost = rhythm_costs.bar_length_cost(now, self.context) + overfull
                exact = not first_open and not any(full)
                return RhythmReading(cost, now, _choices(history), exact, length_cost)
            if index < first_open:
                continue
            if step == "next":
                if now in full[index] or tried[index] >= max_states:
                    continue
                if detail:  # most are dropped before this, so the event joins its voice only now
                    voice, choice = cast("Placing", detail)
                    voices, history = tuple(sorted((*voices, voice))), (history, choice)
                if (state := (index, now, last, voices)) in seen:
                    continue
                seen.add(state)
                # A tuplet's cost comes early and a misreading's late, so no one time may fill the search.
                states_at_time[index, now] += 1
                if states_at_time[index, now] > max_states // MIN_DISTINCT_TIMES:
                    full[index].add(now)
                    continue
                tried[index] += 1
                if tried[index] == max_states:
                    first_open = index
                if index == len(self.events):
                    self.finish(cost, voices, history)
                else:
                    self.choose_time(cost, index, now, last, voices, history)
            elif step == "gap":
                self.skip_time(cost, index, now, voices, history)
            elif now in full[index + 1]:
                continue  # whatever its voice and length, the state after it would be dropped
            elif step == "voice":
                self.choose_voice(cost, index, now, voices, history, bool(detail))
            else:
                self.choose_length(cost, index, now, voices, history, detail)  # type: ignore[arg-type]

    def choose_time(
        self, cost: float, index: int, now: int, last: int, voices: Voices, history: History
    ) -> None:
        """Queue the readings of an event: not there, a grace note, or starting at each possible time."""
        event, heap, order = self.events[index], self.heap, self.order
        if event.absent_cost < MAX_STEP_COST:
            heappush(
                heap,
                (cost + event.absent_cost, next(order), "next", index + 1, now, last, voices, history, None),
            )
        if event.grace_cost < MAX_STEP_COST:
            total, with_grace = cost + event.grace_cost, (history, Choice(index, now, None))
            heappush(heap, (total, next(order), "next", index + 1, now, last, voices, with_grace, None))
        if event.timed_cost >= MAX_STEP_COST:
            return
        cost += event.timed_cost
        if last < 0:
            heappush(heap, (cost, next(order), "voice", index, 0, last, voices, history, False))
            return
        same, successive = self.spacing_costs(last, index)
        if same < MAX_STEP_COST:
            heappush(heap, (cost + same, next(order), "voice", index, now, last, voices, history, False))
        cost += successive
        for time in sorted({voice[0] for voice in voices if voice[0] > now})[:MAX_NEXT_ONSETS]:
            if time not in self.full_times[index + 1]:
                extra, staying = self.advance(voices, time)
                heappush(
                    heap, (cost + extra, next(order), "voice", index, time, last, staying, history, False)
                )
        heappush(
            heap, (cost + rhythm_costs.GAP_COST, next(order), "gap", index, now, last, voices, history, None)
        )

    def spacing_costs(self, last: int, index: int) -> tuple[float, float]:
        """Return what it costs to sound an event with an earlier one, and after it."""
        if (costs := self.known_spacings.get((last, index))) is None:
            pair = self.events[last], self.events[index]
            costs = rhythm_costs.simultaneous_cost(*pair), rhythm_costs.successive_cost(*pair)
            self.known_spacings[last, index] = costs
        return costs

    def skip_time(self, cost: float, index: int, now: int, voices: Voices, history: History) -> None:
        """Try times at which nothing ends, as after a note or rest that was missed."""
        ends = {voice[0] for voice in voices}
        soonest = min(end for end in ends if end > now)
        own = self.events[index].options[0].ticks
        staff = self.events[index].staff
        busy = rhythm_costs.ENTER_COST * all(self.events[voice[1]].staff == staff for voice in voices)
        inside = {now + step for step in (own, QUARTER // 4, QUARTER // 2, QUARTER, soonest - now - own)}
        for time in sorted(inside | {soonest + own, 2 * soonest - now}):
            if now < time < self.limit and time not in ends and time not in self.full_times[index + 1]:
                # The voices that fell silent are those that lost the symbol, which is charged already.
                staying = tuple((max(voice[0], time), *voice[1:]) for voice in voices)
                room = self.events[index].x - max(self.events[voice[1]].x for voice in voices)
                extra = rhythm_costs.UNEQUAL_GAP_COST * (time - now != own) + (
                    rhythm_costs.NARROW_GAP_COST * max(0.0, 1 - room / rhythm_costs.MISSED_SYMBOL_ROOM)
                    if time > soonest
                    else busy
                )
                heappush(
                    self.heap,
                    (cost + extra, next(self.order), "voice", index, time, -1, staying, history, True),
                )

    def advance(self, voices: Voices, time: int) -> tuple[float, Voices]:
        """Return what it costs to drop the voices that end before `time`, and the others."""
        if voices[0][0] >= time:
            return 0.0, voices
        staying = tuple(voice for voice in voices if voice[0] >= time)
        busy = {self.events[voice[1]].staff for voice in staying}
        extra = 0.0
        for end, event, ratio, _ in voices[: len(voices) - len(staying)]:
            extra += (
                rhythm_costs.LEAVE_COST if self.events[event].staff in busy else rhythm_costs.LEAVE_ALONE_COST
            )
            in_tuplet = ratio != NO_TUPLET and end % PLAIN_GRID != 0
            extra += self.end_costs[event] + rhythm_costs.BROKEN_TUPLET_COST * in_tuplet
        return extra, staying

    def choose_voice(
        self, cost: float, index: int, now: int, voices: Voices, history: History, gap: bool
    ) -> None:
        """Queue the event as the next in each voice that ends now, and as the start of a new voice."""
        event, heap, order = self.events[index], self.heap, self.order
        alone, overlap = True, 0.0
        for place, (end, before, ratio, chosen) in enumerate(voices):
            other = self.events[before]
            if other.staff == event.staff:
                alone = False
                if end > now and other.stem == event.stem and event.stem != "none":
                    overlap = rhythm_costs.OVERLAP_COST
            if end == now:
                if (voice_cost := self.same_voice_costs.get((before, index))) is None:
                    voice_cost = self.same_voice_costs[before, index] = rhythm_costs.same_voice_cost(
                        other, event
                    )
                if voice_cost < MAX_STEP_COST:
                    others = voices[:place] + voices[place + 1 :]
                    options = self.options[index]
                    if chosen and event.beam_place and event.beam_group == other.beam_group:
                        options = self.options_after(before, chosen, index)
                    total, detail = cost + voice_cost + options[0].cost, (before, ratio, gap, options)
                    heappush(heap, (total, next(order), "length", index, now, -1, others, history, detail))
        if now:
            extra = rhythm_costs.ENTER_ALONE_COST if alone else rhythm_costs.ENTER_COST + overlap
        else:
            extra = (
                0.0
                if alone
                else rhythm_costs.SECOND_VOICE_COST + overlap * rhythm_costs.OPENING_OVERLAP_SHARE
            )
        extra += self.start_costs[index]
        opening = (None, NO_TUPLET, gap, self.options[index])
        heappush(heap, (cost + extra, next(order), "length", index, now, -1, voices, history, opening))

    def options_after(self, before: int, chosen: ValueOption, index: int) -> list[ValueOption]:
        if (key := (before, chosen.ticks, index)) not in self.linked_options:
            self.linked_options[key] = rhythm_costs.lengths_under_beam(
                self.events[before], chosen, self.options[index]
            )
        return self.linked_options[key]

    def choose_length(
        self,
        cost: float,
        index: int,
        now: int,
        voices: Voices,
        history: History,
        detail: tuple[int | None, Ratio, bool, list[ValueOption]],
    ) -> None:
        """Try one written length; the next likeliest waits in the heap until its turn comes."""
        event, heap, order = self.events[index], self.heap, self.order
        after, inside, gap, (option, *others) = detail
        if others:
            next_cost = cost + others[0].cost - option.cost
            detail = (after, inside, gap, others)
            heappush(heap, (next_cost, next(order), "length", index, now, -1, voices, history, detail))
        plain, tuplets = self.tuplet_costs[index]
        if inside != NO_TUPLET and after is not None and now % PLAIN_GRID:
            extra = rhythm_costs.continued_tuplet_cost(self.events[after], event, option)
            ways = [(inside, extra), (NO_TUPLET, plain + rhythm_costs.BROKEN_TUPLET_COST)]
        elif now % PLAIN_GRID:
            # It joins another voice's tuplet.
            ways = [
                (NO_TUPLET, plain + rhythm_costs.PLAIN_IN_TUPLET_COST),
                *((ratio, min(extra, rhythm_costs.MAX_JOINED_TUPLET_COST)) for ratio, extra in tuplets),
            ]
        else:
            ways = [(NO_TUPLET, plain)]
            for ratio, extra in tuplets:
                if ratio == inside or any(voice[2] == ratio for voice in voices):
                    extra = min(extra, rhythm_costs.next_tuplet_cost(event, ratio))
                off_the_beat = self.context.on_beat and now % min(2 * option.ticks, QUARTER) != 0
                extra += rhythm_costs.OFF_BEAT_TUPLET_COST * off_the_beat
                extra += rhythm_costs.DOTTED_TUPLET_COST * (option.dots > 0)
                extra += rhythm_costs.LONG_NOTE_TUPLET_COST * (option.value > 1)
                ways.append((ratio, extra))
        cost += rhythm_costs.LATE_COST * (now > 0 and now + self.needed[index] > self.limit)
        fits = max(voices)[0] <= self.limit and now <= self.limit if voices else now <= self.limit
        beamed = ValueOption(0, *option[1:]) if event.beam_place + 1 < event.beam_size else ()
        for ratio, extra in ways:
            duration, remainder = divmod(option.ticks * ratio[1], ratio[0])
            if remainder or extra >= NEVER:
                continue
            end = now + duration
            if end > self.limit:
                extra += rhythm_costs.LONG_BAR_COST if fits else rhythm_costs.FURTHER_OVERFLOW_COST
            if self.context.on_beat:
                extra += rhythm_costs.off_beat_cost(now, duration, event)
            placing = (end, index, ratio, beamed), (index, now, option, ratio, after, gap)
            heappush(
                heap, (cost + extra, next(order), "next", index + 1, now, index, voices, history, placing)
            )

    def finish(self, cost: float, voices: Voices, history: History) -> None:
        """Queue the end of the bar."""
        length = voices[-1][0] if voices else 0
        if voices:
            extra, staying = self.advance(voices, length)
            open_beams = sum(self.end_costs[event] for _, event, _, _ in staying)
            cost += extra + open_beams * rhythm_costs.BEAM_OVER_BAR_LINE_SHARE
            cost += rhythm_costs.bar_length_cost(length, self.context)
        else:
            cost += self.context.short_cost * rhythm_costs.EMPTY_BAR_SHARE
        heappush(self.heap, (cost, next(self.order), "end", 0, length, -1, (), history, None))


def _choices(history: History) -> list[Choice]:
    choices = []
    while history:
        history, choice = history
        choices.append(Choice(*choice))
    return choices[::-1]
