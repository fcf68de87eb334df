"""What the person who started the server chose to offer. `server.view` sets it."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from visualization.app.teach.lesson import Lesson

results: Path | None = None
lessons: "list[Lesson]" = []


def stored_folders() -> dict[str, Path]:
    """By name. Visitors choose among these, and can never give a path."""
    records = sorted(results.glob("*/record.json")) if results else []
    return {record.parent.name: record.parent for record in records[:500]}
