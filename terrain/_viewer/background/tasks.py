"""The progress of the long work on every thread, for the window's bar."""

from terrain._core.progress import Task


class TaskList:
    """A `progress.Display` that only remembers."""

    def __init__(self) -> None:
        self._running: dict[Task, None] = {}

    def start(self, task: Task) -> None:
        self._running[task] = None

    def finish(self, task: Task) -> None:
        self._running.pop(task, None)

    def current(self) -> tuple[str, float | None] | None:
        """The oldest task that is under way, and its share done if that is known."""
        task = next(iter(self._running.copy()), None)
        return None if task is None else (task.description, min(task.done / task.total, 1) if task.total else None)
