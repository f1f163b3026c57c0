"""The page's frame rate, its answer to Pause and its memory, in headless Chromium.

Run `python benchmarks/page.py [NETWORK...]`. It prints the manual's table, and all else to stderr.
The Facebook networks are skipped unless they are in the data folder. The exit status is 1 if a
target is missed.
"""

import os
import platform
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from trust_abm.networks.catalogue import NAMED

sys.path.append(str(Path(__file__).parents[1] / "tests" / "viz"))
support = import_module("page_support")

SECONDS = 4
MOST_PAUSE_MS = 500
LEAST_SHARE_KEPT = 0.8  # of the early frame rate, late in the run


class Case(NamedTuple):
    network: str
    k: int
    least_rate: float
    stops: tuple[int, ...]  # the rounds from which to measure


CASES = (
    Case("karate", 2, 10, (100, 100_000)),
    Case("facebook_ego", 3, 5, (100, 10_000)),
    Case("facebook", 3, 2, (100, 1_000)),
)

# The round counter is written in the same animation frame as the canvases, so each change of
# it is a frame drawn. Pause is timed from when its click was due to the last such change.
MEASURE = """async (seconds) => {
    const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    const counter = document.querySelector("[data-figure=round]");
    const round = () => +counter.textContent.replaceAll(",", "");
    const button = document.querySelector(".trust-lab .play");
    const frames = [];
    const observer = new MutationObserver(() => frames.push(performance.now()));
    observer.observe(counter, { childList: true });
    const [first, due] = [round(), performance.now() + 1000 * seconds];
    button.click();
    await wait(1000 * seconds);
    button.click();
    await wait(1000);
    observer.disconnect();
    return {
        first,
        frames: frames.filter((time) => time <= due).length / seconds,
        rounds: (round() - first) / seconds,
        pause: Math.max(frames.at(-1) - due, 0),
    };
}"""


def browser_megabytes(tab: Any) -> float:
    """The tab's JavaScript heap and typed arrays, after a collection."""
    tools = tab.page.context.new_cdp_session(tab.page)
    tools.send("HeapProfiler.collectGarbage")
    usage = tools.send("Runtime.getHeapUsage")
    return (usage["usedSize"] + usage.get("backingStorageSize", 0)) / 1e6


def measure(browser: Any, case: Case, folder: str) -> list[str]:
    """Print the case's rows, and return the targets that it missed."""
    flags = ["--no-browser", "--port", "0", "--network", case.network, "--k", str(case.k)]
    missed, rates = [], []
    with support.running([*support.command(), "serve", *flags, "--seed", "1"], folder) as server:
        context = browser.new_context(viewport={"width": 1400, "height": 900})
        tab = support.Tab(context, server.url).ready()
        tab.full_speed()
        for stop in case.stops:
            if tab.number("round") < stop:
                tab.go_to(stop)
            time.sleep(0.5)
            found = tab.page.evaluate(MEASURE, SECONDS)
            rates.append(found["frames"])
            print(
                f"| {case.network} | {found['first']:,} | {found['frames']:.1f} "
                f"| {found['rounds']:,.0f} | {found['pause']:.0f} "
                f"| {psutil.Process(server.process.pid).memory_info().rss / 1e6:.0f} "
                f"| {browser_megabytes(tab):.0f} |",
                flush=True,
            )
            if found["pause"] > MOST_PAUSE_MS:
                missed.append(f"Pause within {MOST_PAUSE_MS} ms")
        context.close()
    if min(rates) < case.least_rate:
        missed.append(f"{case.least_rate} frames a second")
    if rates[-1] < LEAST_SHARE_KEPT * rates[0]:
        missed.append("as fast late as early")
    return [f"{case.network}: {target}" for target in (*missed, *tab.problems)]


def main() -> int:
    missed = []
    with support.chromium() as browser, tempfile.TemporaryDirectory() as folder:
        print(
            f"Chromium {browser.version} with no GPU, Python {platform.python_version()}, "
            f"{os.cpu_count()} cores, load {psutil.getloadavg()[0]:.1f} at the start\n",
            file=sys.stderr,
        )
        print("| network | from round | frames/s | rounds/s | Pause, ms | server, MB | tab, MB |")
        print("| --- | --: | --: | --: | --: | --: | --: |")
        for case in (case for case in CASES if case.network in sys.argv[1:] or not sys.argv[1:]):
            if NAMED[case.network].at_hand:
                missed += measure(browser, case, folder)
            else:
                print(f"Skipped {case.network}, which is not in the data folder.", file=sys.stderr)
    for target in missed:
        print("Missed on", target, file=sys.stderr)
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
