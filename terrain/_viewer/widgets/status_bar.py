"""The foot of the window: the ground under the pointer, and the work under way."""

from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar, QToolButton

from terrain._viewer.background.tasks import TaskList
from terrain._viewer.session import Session
from terrain._viewer.tools.marks import ACCENT
from terrain._viewer.widgets.theme import ALARM, FAINT, READY, label

_NOTCHES = 1000


class StatusBar(QStatusBar):
    def __init__(self, session: Session, tasks: TaskList) -> None:
        super().__init__()
        self.readout, self.state, self.bar, self.cancel = label(colour=FAINT), label(), QProgressBar(), QToolButton()
        self._session, self._tasks, self._lamp = session, tasks, label("●")
        self._pointed: object = None
        self._colour = ""
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.bar.setFixedSize(130, 10)
        self.bar.setTextVisible(False)
        self.bar.setRange(0, _NOTCHES)
        self.cancel.setText("Cancel")
        self.cancel.clicked.connect(session.cancel)
        self.setSizeGripEnabled(False)
        # Otherwise the view would change its size whenever work began.
        self.setFixedHeight(self.cancel.sizeHint().height() + 6)
        self.addWidget(self.readout, 1)
        for widget in (self.state, self.bar, self.cancel, self._lamp):
            self.addPermanentWidget(widget)

    def refresh(self) -> None:
        session, count = self._session, self._session.selection.count
        activity, task = session.activity, self._tasks.current()
        if activity:
            state, colour = activity + (f": {task[0][:1].lower()}{task[0][1:]}" if task else ""), ACCENT
        elif session.errors:
            state, colour = "A mistake; this is the last good land" if session.ready else "A mistake", ALARM
        elif session.updater.stopped:
            state, colour = "Cancelled; F5 builds the land", ALARM
        else:
            state, colour = "Full detail" + (f", after step {count}" if count else ""), READY
        self.state.setText(state)
        if colour != self._colour:
            self._colour = colour
            self._lamp.setStyleSheet(f"color: {colour}; padding-right: 4px;")
        self.bar.setVisible(bool(activity))
        self.cancel.setVisible(bool(activity))
        if not task or task[1] is not None:
            self.bar.setValue(round(_NOTCHES * (task[1] or 0)) if task else 0)
        pointed = session.tools.pointer, session.ready and session.view, session.updater.overlay
        if pointed != self._pointed:
            self._pointed = pointed
            self.readout.setText("     ".join(f" {name} {value}" for name, value in session.pointed().items()))
