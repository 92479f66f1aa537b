"""Reading and fitting a CSV file of 10 columns, as it grows."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import SSRAY, peak_megabytes, ratio, show


def main():
    rng, measured = np.random.default_rng(0), {}
    with tempfile.TemporaryDirectory() as folder:
        for rows in (1_000, 1_001, 250_000, 1_000_000):  # the first warms up
            frame = pd.DataFrame(rng.normal(50, 10, (rows, 8)).round(4)).add_prefix("x")
            frame["ward"] = rng.choice(["north", "south", "east"], rows)
            frame["died"] = np.where(rng.logistic(60, 8, rows) < frame.x0, "yes", "no")
            path = Path(folder, f"{rows}.csv")
            frame.to_csv(path, index=False)
            line = ("fit", f"data.path={path}", "data.outcome=died", "replicates=0", "report=false")
            measured[rows] = np.array(peak_megabytes(*SSRAY, *line))
        size = path.stat().st_size / 1e6
    (quarter_mb, quarter_s), (mb, s) = (measured[k] - measured[1_001] for k in (250_000, 1_000_000))
    ratio("time above start-up, 1,000,000 / 250,000 rows", s, quarter_s)
    show("memory above start-up, 1,000,000 / 250,000 rows", mb / quarter_mb, f"{mb:.0f} MB")
    show("memory above start-up / the file's size", mb / size, f"{size:.0f} MB file")
