"""Starts the page's server and drives it in Chromium, for the browser tests and the benchmark."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections import namedtuple
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

STARTUP_SECONDS = 240  # the rules may have to be compiled, on a busy machine
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")

expect.set_options(timeout=30_000)


# With the address that it prints, and a function that reads its output.
Server = namedtuple("Server", "process url output")


def find_chromium():
    return next(filter(None, map(shutil.which, _BROWSERS)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(), args=["--disable-quic", "--disable-gpu"]
        )
        yield browser
        browser.close()


def command():
    """This environment's trust-abm, or the one that TRUST_ABM_COMMAND names."""
    other = os.environ.get("TRUST_ABM_COMMAND")
    return shlex.split(other) if other else [sys.executable, "-m", "trust_abm.cli"]


@contextmanager
def running(arguments, folder, env=None):
    """A server, until the block ends."""
    with tempfile.TemporaryDirectory() as home:
        log = Path(home, "log")
        read = partial(log.read_text, "utf-8", "replace")
        # With a new SOLARA_HOME, and outside pytest, Solara would make its first-run requests.
        env = {**os.environ, "SOLARA_HOME": home, "PYTHONUNBUFFERED": "1", **(env or {})}
        env.pop("PYTEST_CURRENT_TEST", None)
        with log.open("wb") as output:
            process = subprocess.Popen(arguments, cwd=folder, env=env, stdout=output, stderr=output)
        try:
            deadline = time.monotonic() + STARTUP_SECONDS
            while not (found := re.search(r"(http://127\.0\.0\.1:\d+)\s", read())):
                assert process.poll() is None and time.monotonic() < deadline, read()
                time.sleep(0.1)
            yield Server(process, found[1], read)
        finally:
            process.kill()
            process.wait()


class Tab:
    """One tab. It blocks any request to another host, and keeps it among its `problems`."""

    def __init__(self, context, url):
        self.page, self.problems = context.new_page(), []
        page, host = self.page, urlsplit(url).netloc
        page.set_default_timeout(30_000)

        def refuse(route):
            self.problems.append(f"outside request: {route.request.url}")
            route.abort()

        page.route(re.compile(rf"^https?://(?!{re.escape(host)}/)"), refuse)
        page.on("pageerror", lambda error: self.problems.append(error.stack))
        page.on("console", lambda m: m.type == "error" and self.problems.append(m.text))
        page.goto(url, timeout=STARTUP_SECONDS * 1000)

    def close(self):
        """As a user closes it, which tells the server."""
        if not self.page.is_closed():
            with self.page.expect_event("close"):
                self.page.close(run_before_unload=True)

    def ready(self, round_=0):
        expect(self.figure("round")).to_have_text(f"{round_:,}", timeout=STARTUP_SECONDS * 1000)
        return self

    def go_to(self, round_):
        self.field("Go to round").fill(str(round_))
        self.field("Go to round").press("Enter")
        expect(self.ready(round_).button("Play")).to_be_visible()

    def follow(self, address):
        """Paste an address into the tab, and wait for the page to write its own in its place."""
        self.page.evaluate("(address) => location.replace(`#${address}`)", address)
        self.page.wait_for_function("(text) => location.hash !== `#${text}`", arg=address)

    def figure(self, name):
        return self.page.locator(f"[data-figure={name}]")

    def number(self, name):
        return float(self.figure(name).inner_text().replace(",", ""))

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, name):
        return self.page.get_by_label(name, exact=True)

    def until(self, name, least):
        self.page.wait_for_function(
            """([name, least]) => document.querySelector(`[data-figure=${name}]`)
                .textContent.replaceAll(",", "") >= least""",
            arg=[name, least],
            timeout=60_000,
        )

    def step(self, rounds=1):
        wanted = self.number("round") + rounds
        for _ in range(rounds):
            self.button("Step").click()
        self.until("round", wanted)

    def play_to(self, round_):
        self.button("Play").click()
        self.until("round", round_)
        self.button("Pause").click()

    def full_speed(self):
        self.field("Speed").press("End")

    def choose(self, scenario):
        before = self.page.locator(".watch").inner_text()
        self.field("Scenario").select_option(label=scenario)
        expect(self.page.locator(".watch")).not_to_have_text(before)

    def inspect(self, name):
        self.field("Find an agent").fill(name)
        self.field("Find an agent").press("Enter")
        expect(self.page.get_by_role("heading", name=f"Agent {name}", exact=True)).to_be_visible()

    def download(self, title, folder):
        self.button("Download").click()
        with self.page.expect_download() as waiting:
            self.page.get_by_role("button", name=title).click()
        path = Path(folder, waiting.value.suggested_filename)
        waiting.value.save_as(path)
        return path
