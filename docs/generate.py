"""Remakes the parameter table. Usage: python docs/generate.py"""

from pathlib import Path

from turtle_abm import Scenario
from turtle_abm.declaration import Section
from turtle_abm.parameters import Removal

DOCS = Path(__file__).parent


def parameter_page() -> str:
    scenario = Scenario()
    lines = [
        "# Parameters",
        "",
        "Made from the declarations in the code by `python docs/generate.py`.",
        "Every count is of females. [Scenarios](scenarios.md) shows how to change them.",
        *_table("Top level", scenario),
    ]
    for name in Scenario.model_fields:
        if isinstance(section := getattr(scenario, name), Section):
            also = " and `[observers.NAME]`" if name == "monitoring" else ""
            lines += _table(f"`[{name}]`{also}", section)
        elif name == "removals":
            lines += _table("`[removals.NAME]`", Removal.model_construct())
    return "\n".join(lines) + "\n"


def _table(title: str, section: Section) -> list[str]:
    lines = ["", f"## {title}", "", section.__doc__ or "", ""]
    lines += ["| Key | Default | Unit | Allowed | Meaning | Source |", "|---" * 6 + "|"]
    for key, value, declared in section.declared():
        if "." not in key:
            default = "" if value in (None, ()) else str(value).lower().removesuffix(".0")
            unit = declared.unit.replace("switch", "")
            cells = [f"`{key}`", default, unit, declared.allowed, declared.help, declared.source]
            lines.append(f"| {' | '.join(cells)} |")
    return lines


if __name__ == "__main__":
    (DOCS / "parameters.md").write_text(parameter_page(), encoding="utf-8")
