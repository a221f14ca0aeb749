"""Paths that a notebook shows as the page or picture that they name."""

import base64
import html
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    _Concrete = Path
else:
    _Concrete = type(Path())  # Before Python 3.12, Path itself cannot be subclassed.

_HEIGHT = 600  # pixels


class ShownPath(_Concrete):
    """An ordinary path in all other ways."""

    def __repr__(self) -> str:
        return repr(Path(self))

    def _repr_html_(self) -> str | None:
        """The content is embedded, because a notebook's server may not reach the file."""
        kind, name = self.suffix[1:].lower(), html.escape(self.name)
        if kind not in ("html", "png", "gif") or not self.is_file():
            return None
        if kind != "html":
            content = base64.b64encode(self.read_bytes()).decode()
            return f'<img alt="{name}" src="data:image/{kind};base64,{content}">'
        # Without a base of its own, a link within the page would load the notebook in the frame.
        text = self.read_text(encoding="utf-8")
        text = text.replace("<head>", '<head><base href="about:srcdoc">', 1)
        return (
            f'<iframe title="{name}" sandbox="allow-scripts" width="100%" height="{_HEIGHT}" '
            f'style="border: 1px solid #999" srcdoc="{html.escape(text)}"></iframe>'
        )
