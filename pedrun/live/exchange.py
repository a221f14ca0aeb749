"""What the simulation and the server's threads share. None of it grows with time."""

import json
import math
import queue
import threading
import time
from typing import Any

_MOST_COMMANDS = 64
_LONGEST_WAIT = 1.0  # s for a new frame; then the old one is sent again
_ABSENT = 3.0  # s without a request, after which no page counts as open


class Exchange:
    """Only the latest frame is kept. A page that is too slow misses those in between."""

    def __init__(self) -> None:
        self.commands: queue.Queue[dict[str, Any]] = queue.Queue(_MOST_COMMANDS)
        self.scene = b"null"
        self._frame, self._number = b"null", 0
        self._news = threading.Condition()
        self._asked_at = -math.inf

    @property
    def is_watched(self) -> bool:
        return time.monotonic() - self._asked_at < _ABSENT

    def publish(self, frame: dict[str, Any]) -> None:
        text = json.dumps(frame | {"number": self._number + 1}).encode()
        with self._news:
            self._frame, self._number = text, self._number + 1
            self._news.notify_all()

    def frame_after(self, number: int) -> bytes:
        self._asked_at = time.monotonic()
        with self._news:
            self._news.wait_for(lambda: self._number != number, _LONGEST_WAIT)
            return self._frame
