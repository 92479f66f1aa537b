"""The entry point of a Ray job. It runs the checkout's ssray, whether or not one is installed."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # Workers find the same copy, because Ray puts the job's working directory on their path.
    sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
    from ssray.cli.main import main

    sys.exit(main())
