"""Holding one job to a part of its windows."""

import numpy as np

from fieldmodel.arrays import Arrays


def narrowed(arrays: Arrays, job: int, opens: float, closes: float) -> Arrays:
    """The arrays in which the job also starts within these instants."""
    jobs = arrays.jobs.copy()
    own = jobs[job]
    windows = arrays.windows[own["first_window"] : own["end_window"]].copy()
    windows["open"], windows["close"] = windows["open"].clip(min=opens), windows["close"].clip(max=closes)
    windows = windows[windows["open"] <= windows["close"]]
    own["first_window"], own["end_window"] = len(arrays.windows), len(arrays.windows) + len(windows)
    own["earliest"], own["latest"] = (windows["open"][0], windows["close"][-1]) if len(windows) else (0, -1)
    return arrays._replace(jobs=jobs, windows=np.concatenate([arrays.windows, windows], dtype=windows.dtype))
