"""Times warm fits from a frame in memory. clients/r/benchmark.R has fixest's time on the same design."""

import timeit
from functools import partial

import numpy as np
import pandas as pd

import panelstream

random = np.random.default_rng(1)
terms = [f"x{j}" for j in range(1, 9)]
for rows, runs in (5_000_000, 9), (200, 201):
    frame = pd.DataFrame({name: random.normal(size=rows) for name in ["y", *terms]})
    frame = frame.assign(id=np.arange(rows) // 10, t=np.arange(rows) % 10)
    fit = partial(panelstream.fit, "y ~ " + " + ".join(terms), frame, unit="id", time="t")
    print(f"{rows} rows: {1000 * np.median(timeit.repeat(fit, number=1, repeat=runs)[runs // 3 :]):.1f} ms")
