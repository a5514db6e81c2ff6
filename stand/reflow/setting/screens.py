"""Divide the lines among screens, and space them down each screen."""

from stand.reflow.model import Line, Screen, Settings

VERTICAL_MARGIN = 0.012  # share of the screen's height, at the top and at the bottom
MAX_LINE_GAP = 5.0  # staff spaces added between lines to fill a screen
MAX_LAST_SCREEN_GAP = 2.0  # the same, on the last screen


def vertical_margin(settings: Settings) -> int:
    return round(VERTICAL_MARGIN * settings.height)


def fill_screens(lines: list[Line], settings: Settings, space: float) -> list[Screen]:
    groups: list[list[int]] = []
    for k, line in enumerate(lines):
        if not groups or not _fits([lines[n] for n in groups[-1]] + [line], settings):
            moved: list[int] = []
            # A title goes over to the screen where its music starts.
            while groups and len(groups[-1]) > 1 and lines[groups[-1][-1]].heads:
                if not _fits([lines[n] for n in (groups[-1][-1], *moved, k)], settings):
                    break
                moved.insert(0, groups[-1].pop())
            groups.append(moved)
        groups[-1].append(k)
    screens = []
    for group in groups:
        heights = [lines[k].height for k in group]
        spare = settings.height - sum(heights)
        margin = min(vertical_margin(settings), spare // 2)
        max_gap = MAX_LAST_SCREEN_GAP if group is groups[-1] else MAX_LINE_GAP
        gap = min((spare - 2 * margin) / len(group), max_gap * space)
        tops = [int(margin + gap * (n + 0.5) + sum(heights[:n])) for n in range(len(group))]
        screens.append(Screen(group, tops))
    return screens


def _fits(lines: list[Line], settings: Settings) -> bool:
    music = sum(line.kind == "music" for line in lines)
    height = sum(line.height for line in lines)
    return height <= settings.height and music <= (settings.lines_per_screen or music)
