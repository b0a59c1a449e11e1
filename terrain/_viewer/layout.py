"""Which cards are shown, and where."""

from dataclasses import replace

import numpy as np

from terrain._viewer import toolbar
from terrain._viewer.actions import NO_OVERLAY, Actions
from terrain._viewer.steering import WALK
from terrain._viewer.widgets.cards import (
    ACCENT,
    ALARM,
    BESIDE,
    FAINT,
    MARGIN,
    TEXT,
    Button,
    Buttons,
    Card,
    Help,
    Legend,
    Notice,
    Point,
    Readout,
    figure,
)
from terrain._viewer.widgets.panels import READY, Inspector, StepList
from terrain._viewer.widgets.section_cards import SectionProfile

_GAP = 6
_MENU_WIDTH = 520


class PanelLayout:
    def __init__(self, actions: Actions) -> None:
        self.pointer: Point = (0, 0)
        self.over_window = False
        self._actions = actions
        self._facts: tuple[object, tuple[tuple[str, str], ...]] = None, ()

    @property
    def marking(self) -> bool:
        return not self._actions.bare and (
            self._actions.steering.mode != WALK or self._actions.feature_editor.tool is not None
        )

    def over_sidebar(self) -> bool:
        """It is laid out afresh, because an earlier event of this frame may have changed it. A walker has none."""
        self.side_cards()
        return (
            not self._actions.bare and self._actions.steering.mode != WALK and self._actions.sidebar.holds(self.pointer)
        )

    def side_cards(self) -> tuple[StepList, Inspector]:
        actions, updater = self._actions, self._actions.updater
        activity = "Exporting…" if actions.outputs.busy else updater.activity
        if actions.document.error or updater.error:
            status, lamp = "A mistake; this is the last good land", ALARM
        elif activity:
            status, lamp = activity, ACCENT
        else:
            status, lamp = (
                "Full detail" + (f", after step {actions.sidebar.count}" if actions.sidebar.count else ""),
                READY,
            )
        return actions.sidebar.cards(self._actions.screen.size[1], status, lamp, updater.heights, updater.sun)

    def bars(self) -> list[Buttons]:
        """The toolbar, and its open menu."""
        actions, room = self._actions, self._actions.screen.size[0] - BESIDE - MARGIN
        on = {actions.feature_editor.tool, actions.menu, WALK if actions.placing_walker else actions.steering.mode}
        bars = [Buttons(toolbar.buttons(on, actions.document.history, actions.document.unsaved), MARGIN, room)]
        if actions.menu in ("overlay", "export"):
            chosen = (actions.updater.overlay_name or NO_OVERLAY) if actions.menu == "overlay" else None
            choices = tuple(Button(name, toolbar.about(name), name == chosen) for name in actions.choices())
            bars.append(Buttons(choices, bars[0].box((0, 0)).bottom + _GAP, min(room, _MENU_WIDTH)))
        return bars

    def cards(self) -> list[Card]:
        actions, view, window = self._actions, self._actions.view, self._actions.screen.size
        cut = actions.section_tool.cards(actions.updater.built.land, *view)
        marks = actions.feature_editor.marks(view) if self.marking else None
        cards: list[Card] = [*([marks] if marks else []), *cut]
        bottom, about = window[1] - MARGIN - (SectionProfile.HEIGHT + _GAP if cut else 0), ""
        if not actions.bare:
            bars = self.bars()
            steps, keys = self.side_cards()
            cards += [*([replace(steps, fitting=0)] if actions.steering.mode == WALK else [steps, keys]), *bars]
            top = bars[-1].box(window).bottom + _GAP
            if actions.menu == "help":
                cards.append(Help(toolbar.HELP, top))
            elif overlay := actions.updater.overlay:
                labels = tuple(figure(float(f"{tick:.4g}")) for tick in overlay.ticks) or overlay.channels
                title = overlay.name + (f" ({overlay.unit.strip()})" if overlay.unit else "")
                cards.append(Legend(title, overlay.colours, labels, top))
            buttons = [bar.button_at(self.pointer, window) for bar in bars]
            about = actions.sidebar.about(self.pointer) if self.over_sidebar() else ""
            about = next((button.about for button in buttons if button), about)
            if facts := self._pointed():
                cards.append(Readout(facts, bottom))
        bottom -= Readout.HEIGHT + _GAP
        for words, colour in self._messages(about if self.over_window else ""):
            cards.append(notice := Notice(words, colour, bottom, max(window[0] - BESIDE - MARGIN, 200)))
            bottom = notice.box(window).top - _GAP
        return cards

    def _messages(self, about: str) -> list[tuple[str, str]]:
        actions, messages = self._actions, []
        doing = actions.feature_editor.tool or ("stand" if actions.placing_walker else actions.steering.mode)
        if typing := actions.sidebar.typing:
            messages.append((f"{typing[0].label} = {typing[1]}▏", ACCENT))
        if hint := about or ("" if actions.bare else toolbar.ADVICE.get(doing)):
            messages.append((hint, FAINT if about else TEXT))
        if current := actions.messages.current():
            messages.append((current[0], ALARM if current[1] else TEXT))
        return messages + [(words, ALARM) for words in (actions.updater.error, actions.document.error) if words]

    def _pointed(self) -> tuple[tuple[str, str], ...]:
        """The ground under the pointer."""
        view, updater = self._actions.view, self._actions.updater
        if not self.over_window or self.over_sidebar():
            return ()
        if self._facts[0] != (wanted := (self.pointer, view, updater.overlay)):
            facts = []
            if (spot := view.spot(self.pointer)) is not None:
                height, slope = updater.built.measure(spot)
                lengths = {"east": spot[0], "north": spot[1], "height": height}
                facts = [*((name, f"{figure(value)} m") for name, value in lengths.items()), ("slope", f"{slope:.0f}°")]
                overlay = updater.overlay
                value = overlay.value_at(np.clip(spot / view.ground.span, 0, 1)) if overlay else None
                if overlay and value is not None and overlay.name not in dict(facts):
                    facts.append(("value", figure(value) + overlay.unit))
            self._facts = wanted, tuple(facts)
        return self._facts[1]
