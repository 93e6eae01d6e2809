"""Fonts for names in scripts that Matplotlib's own font lacks."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from matplotlib import font_manager, rcParams

PLACEHOLDERS = "Last Resort"  # a font that has a box for every character


def families_for(names: Iterable[str]) -> list[str]:
    """The usual families, and then installed ones that have the characters which those lack."""
    families = list(rcParams["font.family"])
    missing = {ord(each) for name in names if not name.isascii() for each in name}
    if missing:
        missing -= _characters(font_manager.findfont(font_manager.FontProperties(family=families)))
    for fonts in _installed() if missing else ():
        covers = {font.name: missing & _characters(font.fname) for font in fonts}
        while missing and any(covered & missing for covered in covers.values()):
            families.append(max(sorted(covers), key=lambda name: len(covers[name] & missing)))
            missing -= covers[families[-1]]
        if not missing:
            break
    return families


def _installed() -> Iterator[list[font_manager.FontEntry]]:
    """Those that Matplotlib knows; and then again, with any installed since it made its list."""
    manager = font_manager.fontManager

    def upright() -> list[font_manager.FontEntry]:
        fonts = (font for font in manager.ttflist if not font.name.startswith(PLACEHOLDERS))
        return [font for font in fonts if font.style == "normal" and font.weight in (400, "normal")]

    yield upright()
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, NotImplementedError):  # a kind that it cannot read
            manager.addfont(path)
    yield upright()


def _characters(path: str) -> set[int]:
    try:
        return set(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):
        return set()
