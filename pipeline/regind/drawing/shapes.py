"""What every SVG image of ours is made with."""

import unicodedata
from collections.abc import Iterable
from html import escape

from regind.support.text import printable

# In small type these marks look alike.
MARK_NAMES = {",": "comma", ".": "period", ":": "colon", ";": "semicolon"}

_CHARACTER = 8  # In pixels.

# The looks are attributes. Inside a web page, a style sheet would apply to all of the page, and
# the page's own rules would apply to our classes.
_DEFAULTS = 'font-family="sans-serif" font-size="13" text-anchor="middle" fill="#111"'


def image(shapes: Iterable[str], width: float, height: float) -> str:
    size = f'width="{width:.0f}" height="{height:.0f}"'
    view = f'viewBox="0 0 {width:.0f} {height:.0f}"'
    top = f'<svg xmlns="http://www.w3.org/2000/svg" {size} {view} {_DEFAULTS}>'
    return "\n".join([top, f'<rect {size} fill="#fff"/>', *shapes, "</svg>\n"])


def text(words: str, x: float, y: float, looks: str = "") -> str:
    return words and f'<text x="{x:.1f}" y="{y:.1f}"{looks}>{escape(printable(words))}</text>'


def text_width(words: str) -> int:
    wide = sum(unicodedata.east_asian_width(each) in "WF" for each in printable(words))
    return _CHARACTER * (len(printable(words)) + wide)
