"""Means and intervals over runs, of one setting or of several."""

from typing import Any

import numpy as np
import pandas as pd

from trust_abm.experiments.results.effects import Design, interval

_BINS, _PER_BIN = 8, 10  # a few settings may agree by chance, and give a band too narrow


class Averager:
    """Knows which setting and replicate each run is."""

    def __init__(self, design: Design, summary: pd.DataFrame) -> None:
        self.facts = summary.set_index("run")
        self.design = design = design._replace(runs=design.runs.loc[self.facts.index])
        labels = design.runs[design.axes].map(str).assign(**{" ": self.facts.get("sample_row", 0)})
        self._setting = labels.groupby(list(labels)).ngroup()
        self.logs = design.about.get("design", {}).get("log", ())
        self.runs = self.binned(1)

    def binned(self, dimensions: int) -> pd.DataFrame:
        """The runs' parameters, in bins that leave a few settings in each cell of a figure."""
        count = int(np.clip((self._setting.nunique() / _PER_BIN) ** (1 / dimensions), 2, _BINS))
        return self.design.runs.assign(**{n: self._binned(n, count) for n in self.design.sampled})

    def estimate(self, rows: pd.DataFrame, y: str, by: list[Any]) -> pd.DataFrame:
        """The `mean` of `y` in each group of rows, and the `half` width of its 95% interval.

        Each setting in a group counts equally. What differs between the settings of a grid is
        no chance, so the interval is over replicates, each averaged over those settings; that
        also holds if they are paired. A sample's settings are themselves chance, which adds.
        """
        keys = [np.asarray(key) for key in by]
        values, runs = rows[y].reset_index(drop=True), self.facts.index.get_indexer(rows["run"])
        setting = self._setting.to_numpy()[runs]
        cells = values.groupby([*keys, setting])
        means = cells.mean()
        between = _across_last_level(means)
        size = cells.transform("count")
        replicate = self.facts["replicate"].to_numpy()[runs]
        errors = (values - cells.transform("mean")).where(size > 1)
        half = _across_last_level(errors.groupby([*keys, replicate]).mean())["half"]
        if self.design.sampled:
            half = np.hypot(half.fillna(0), between["half"])
        return between[["mean"]].assign(half=half)

    def note(self, shown: list[str]) -> str:
        """How the means were made, for a figure that tells only these axes apart."""
        counts = self._setting.value_counts()
        span = " to ".join(map(str, sorted({counts.min(), counts.max()})))
        if self.design.sampled:
            notes = [f"Means over a sample of {len(counts):,} settings, with 95% intervals."]
        elif counts.max() == 1:
            notes = ["One run of each setting, so there are no confidence bands."]
        else:
            notes = [f"Means of {span} replicates, with 95% confidence intervals."]
        if hidden := [name for name in self.design.axes if name not in shown]:
            names = ", ".join(hidden) if len(hidden) < 5 else f"{len(hidden)} other parameters"
            notes.append(f"Averaged over {names}.")
        return " ".join(notes) + self.caution() * bool(hidden)

    def caution(self) -> str:
        """For an average over settings that are neither a full grid nor a sample."""
        crossed = [name for name in self.design.axes if name not in self.design.sampled]
        values = self.runs[crossed].map(str)
        full = not crossed or len(values.drop_duplicates()) == values.nunique().astype(float).prod()
        return "" if full else " The settings are not a full grid, so effects may be mixed up."

    def _binned(self, name: str, count: int) -> pd.Series:
        values = self.design.runs[name]
        if values.dtype.kind not in "iuf" or values.nunique() <= count + _BINS // 2:
            return values
        middles = values.groupby(pd.qcut(values, count, labels=False, duplicates="drop"))
        digits = 2 - int(np.floor(np.log10(values.max() - values.min())))
        middle = middles.transform("median")
        if name in self.logs:
            return middle.map(lambda x: float(f"{x:.3g}"))
        return middle.round(digits)


def _across_last_level(values: pd.Series) -> pd.DataFrame:
    levels = range(values.index.nlevels - 1)
    return interval(values, [values.index.get_level_values(level) for level in levels])
