"""One tab's state, and its answers to the browser's requests."""

import gc
import logging
import secrets
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import wait
from functools import cache
from typing import Any

import numpy as np

from trust_abm.errors import BehaviourError, InputError, unknown
from trust_abm.model import TrustModel
from trust_abm.parameters import read_k
from trust_abm.support import checks
from trust_abm.viz.page import lesson, recipes
from trust_abm.viz.page.address import address_pairs, read_address, write_address
from trust_abm.viz.page.building import Building
from trust_abm.viz.page.controls import describe_controls
from trust_abm.viz.page.downloads import Film, download
from trust_abm.viz.page.form import FILES, read_form
from trust_abm.viz.page.inspection import inspect_agent
from trust_abm.viz.page.notes import noting
from trust_abm.viz.page.recipes import Recipe
from trust_abm.viz.page.reopening import read_experiment
from trust_abm.viz.page.run import Run
from trust_abm.viz.page.scenarios import PAPER, Scenario
from trust_abm.viz.page.setups import MAX_UPLOAD_BYTES, Upload, prepare
from trust_abm.viz.page.snapshot import LIVE

Reply = dict[str, Any]

_WAIT_SECONDS = 0.2  # for a new run, before the browser is told to ask again
_MOST_NOTES = 20  # in one run
_log = logging.getLogger(__name__)


class Session:
    """Each `on_` method answers a request. One that fails changes nothing, and gives an `error`."""

    run: Run

    def __init__(self, scenarios: Sequence[Scenario], seed: int | None) -> None:
        self._scenarios, self._launched = scenarios, recipes.launched(scenarios)
        self._recipe = Recipe(scenarios[0], {}, _seed(seed))
        self._uploads: dict[str, Upload] = {}
        self._building: Building[tuple[Recipe, Run, Reply]] | None = None
        self._film, self._noted = Film(), set[str]()

    def menu(self) -> dict[str, Any]:
        """What the page can show before there is a model."""
        return {
            "scenarios": [{"title": s.title, "watch": s.watch} for s in self._scenarios],
            "controls": describe_controls(self._launched),
            "maxUploadBytes": MAX_UPLOAD_BYTES,
        }

    def answer(self, action: str, arguments: Mapping[str, Any]) -> Reply:
        """Carry out one request. Each warning of a run is among the `notes` once."""
        with noting() as notes:
            try:
                reply = getattr(self, f"on_{action}")(**arguments)
            except Exception as error:
                return {"error": _message(error)}
        new = [n for n in dict.fromkeys([*reply.get("notes", ()), *notes]) if n not in self._noted]
        reply["notes"] = new[: _MOST_NOTES - len(self._noted)]
        self._noted.update(reply["notes"])
        return reply

    def close(self) -> None:
        """Free the model now, whoever still refers to the session."""
        self.on_cancel()
        self.__dict__.clear()
        gc.collect()  # agents and their model refer to each other

    # Requests for a new run

    def on_open(self, address: str = "") -> Reply:
        _compile()
        if hasattr(self, "run"):
            return self.on_resume()
        return self.on_follow(address) if address else self.on_choose(0)

    def on_choose(self, scenario: int) -> Reply:
        chosen = self._scenarios[checks.whole(scenario, "scenario", 0, len(self._scenarios) - 1)]
        return self._start(lambda: Recipe(chosen, chosen.parameters, self._recipe.seed), "scenario")

    def on_follow(self, address: str) -> Reply:
        seed = self._recipe.seed
        return self._start(lambda: read_address(address, self._scenarios, seed), "scenario")

    def on_load(self) -> Reply:
        file = self._uploads.pop("experiment")
        return self._start(lambda: read_experiment(file, self._scenarios))

    def on_reset(self) -> Reply:
        return self._start(lambda: self._recipe._replace(changes=None, round=0))

    def on_apply(self, texts: Mapping[str, str], seed: str) -> Reply:
        scenario = self._recipe.scenario
        given = read_form(texts, [self._uploads, self._recipe.given], self._launched)
        given |= recipes.unlisted(scenario)
        if scenario in PAPER and given.get("network") != scenario.parameters.get("network"):
            for name in ("delta", "fixed"):  # a story's nodes are those of its own network
                if given.get(name) == scenario.parameters.get(name):
                    given.pop(name, None)
        recipe = Recipe(scenario, given, _seed(seed.strip() or None))
        return self._start(lambda: recipe)

    def _start(self, read: Callable[[], Recipe], kind: str = "variation") -> Reply:
        def work() -> tuple[Recipe, Run, Reply]:
            recipe = read()
            setup = prepare(recipe.scenario.model_class, recipe.given, recipe.seed)
            speed = recipe.scenario.speed if kind == "scenario" else None
            news = {"started": kind, "goal": recipe.round, "speed": speed}
            return recipe, Run(setup, recipe.changes), news

        if kind == "scenario":  # it brings its own files, which may have the same names
            self._uploads.clear()
        self.on_cancel()
        self._building = Building(work)
        return self.on_wait()

    def on_wait(self) -> Reply:
        if self._building is None:
            return self.on_resume()
        if not wait([self._building.future], _WAIT_SECONDS).done:
            return {"pending": True}
        building, self._building = self._building, None
        self._recipe, self.run, news = building.future.result()
        self._address = address_pairs(self._recipe, self._scenarios)
        self._noted = set()
        return self.on_resume() | news | {"notes": [*self.run.setup.notes, *building.notes]}

    def on_cancel(self) -> Reply:
        if self._building:
            self._building.cancel()
        self._building = None
        return {}

    def on_resume(self) -> Reply:
        """All that the browser needs, for a new run or after it has missed some frames."""
        if not hasattr(self, "run"):
            return self.on_choose(0)
        recipe = self._recipe
        settings = {
            "scenario": self._scenarios.index(recipe.scenario),
            "edited": recipe.texts != recipes.texts_of(recipe.scenario.parameters),
            "texts": recipe.texts,
            "seed": str(recipe.seed),  # JavaScript's numbers hold only 53 bits
            "model": recipe.scenario.model_class.__name__,
            "upload": self._address.get("network_file", "")[:4],  # tells files of one name apart
        }
        return self._frame(whole=True) | {"settings": settings}

    def on_upload(self, field: str, name: str, offset: int, data: bytes = b"") -> Reply:
        """Take a piece of a file. It is read when the settings that name it are applied."""
        if field not in (*FILES, "experiment"):
            raise unknown("upload", field, FILES)
        if offset + len(data) > MAX_UPLOAD_BYTES:
            raise InputError(f"The page takes files of up to {MAX_UPLOAD_BYTES:,} bytes.")
        before = self._uploads[field].data if offset and field in self._uploads else b""
        if len(before) != offset:
            raise InputError(f"A part of {name} was lost on the way. Upload it again.")
        self._uploads[field] = Upload(name, before + bytes(data))
        return {}

    # Requests to the present run

    def on_advance(self, rounds: int = 0, to: int | None = None) -> Reply:
        try:
            if to is None:
                self.run.play(checks.whole(rounds, "rounds", 0))
            else:
                self.run.approach(checks.whole(to, "The round", 0))
        except Exception as error:
            return self._frame() | {"error": f"{_message(error)} The run has stopped."}
        return self._frame()

    def on_set(self, name: str, value: str) -> Reply:
        if name not in LIVE:
            raise unknown("live control", name, LIVE)
        self.run.change(name, read_k(value, name) if name == "k" else value)
        return self._frame()

    def on_pin(self, agent: int, delta: Any) -> Reply:
        if (found := self.run.agent(agent)) is None:
            raise InputError("That agent has left the network. Pick another.")
        self.run.change("pin", (found.node, delta))
        return self._frame()

    def on_inspect(self, agent: int, game: int = 0) -> Reply:
        if (found := self.run.agent(agent)) is None:
            return {}
        now, index = self.run.now, self.run.now.view.place(found)
        with noting():  # the card has its own words for what the formula leaves out
            card = inspect_agent(found, checks.whole(game, "game", 0), now.estimates_then(index))
        return {"agent": card | {"lane": agent}}

    def on_shoot(self, shot: int, width: int, data: bytes) -> Reply:
        self._film.add(shot, width, data)
        return {}

    def on_download(self, what: str) -> Reply:
        name, data = download(self.run, what, self._film)
        return {"file": {"name": name, "data": np.frombuffer(data, np.uint8)}}

    def on_lesson(self, part: str, turn: int = 0) -> Reply:
        return {"lesson": lesson.hand_game(turn) if part == "game" else lesson.prices()}

    def on_ping(self) -> Reply:
        return {}

    def _frame(self, whole: bool = False) -> Reply:
        frame = self.run.frame(whole)
        if frame["changes"] is not None:
            frame["address"] = write_address(self._address, self.run.changes)
        return {"frame": frame}


def _seed(given: int | str | None) -> int:
    """The seed that was given, or a new one that is short enough to read out."""
    return secrets.randbelow(10**6) if given is None else checks.seed(given)


def _message(error: Exception) -> str:
    if isinstance(error, InputError | BehaviourError):
        return str(error)
    # Most likely the user's own class, whose author needs the traceback.
    _log.error("The page's model failed.", exc_info=error)
    return f"{type(error).__name__}: {error} (the traceback is in Python's output)."


@cache
def _compile() -> None:
    """Load or compile the rules while the page says so, and not at the first click on Play."""
    model = TrustModel("diad", knowledge="learned", rng=0)
    model.step()
    inspect_agent(model.agent(0), 0, {})
