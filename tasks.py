"""Set up and run turtle-abm with nothing but Python 3.11 or later.

    python tasks.py view              the browser view
    python tasks.py run [OPTIONS]     the published harvest experiment; any other command works too
    python tasks.py test [OPTIONS]    the tests; options go to pytest

Everything is installed into .venv, or into the folder named by TURTLE_ABM_VENV.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = Path(os.environ.get("TURTLE_ABM_VENV", ROOT / ".venv")).absolute()
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")


def install(extras: str) -> None:
    recipe = (ROOT / "pyproject.toml").read_bytes() + f"{ROOT}{extras}".encode()
    stamp = VENV / f"installed-{hashlib.sha256(recipe).hexdigest()[:12]}"
    if stamp.exists():
        return
    print(f"Installing into {VENV}. This takes a few minutes, once.", file=sys.stderr)
    uv, python = shutil.which("uv"), PROGRAMS / "python"
    venv.create(VENV, with_pip=not uv, symlinks=os.name != "nt")
    pip = [uv, "pip", "install", "-p", python] if uv else [python, "-m", "pip", "install"]
    if subprocess.call([*pip, "--quiet", "--editable", f".{extras}"], cwd=ROOT):
        sys.exit("The installation failed. The installer's message is above.")
    stamp.touch()


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("turtle-abm needs Python 3.11 or later.")
    if not arguments:
        sys.exit(__doc__)
    if arguments[0] == "test":
        install("[dev]")
        return subprocess.call(
            [PROGRAMS / "pytest", "-n", "auto", "--dist", "loadgroup", *arguments[1:]], cwd=ROOT
        )
    install("")
    return subprocess.call([PROGRAMS / "turtle-abm", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
