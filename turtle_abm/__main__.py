"""`python -m turtle_abm`, for where the `turtle-abm` script is not on the PATH."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # `-m` puts the working folder first, where a user's analysis.py or batch.py would hide ours.
    if Path(sys.path[0]) == Path.cwd() != Path(__file__).parent.parent:
        del sys.path[0]

    from turtle_abm.cli import main

    main()
