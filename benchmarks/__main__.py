import importlib
import os
import platform
import sys

from ssray.cluster.environment import ONE_THREAD

NAMES = (
    "replicate",
    "methods",
    "searches",
    "real_studies",
    "outcomes",
    "learners",
    "commands",
    "files",
    "scaling",
)

if __name__ == "__main__":
    chosen = sys.argv[1:] or NAMES
    if not set(chosen) <= set(NAMES):
        sys.exit(f"Choose from: {', '.join(NAMES)}")
    os.environ.update(ONE_THREAD)  # before NumPy is imported, so the baselines have one too
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # "warm" means as an installed copy runs
    print(f"{os.cpu_count()} CPUs, {platform.machine()}, Python {platform.python_version()}")
    for name in chosen:
        print(f"\n{name}", flush=True)
        importlib.import_module(f"benchmarks.{name}").main()
