"""The sidecad workbench: it exports a part, calls the daemon, and paints the answer."""

from pathlib import Path


class Refusal(Exception):
    """Something that cannot be done, in words for the panel."""


def icon(name: str) -> str:
    return str(Path(__file__).with_name("icons") / f"{name}.svg")
