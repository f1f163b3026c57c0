"""A run as the part of an address after the #. Every text in it passes the form's checks."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import parse_qsl, urlencode

from trust_abm.engine.changes import Change, as_text
from trust_abm.errors import InputError, unknown, warn
from trust_abm.networks.report import about
from trust_abm.support import checks
from trust_abm.viz.page import shelf
from trust_abm.viz.page.form import read_form, safe_changes
from trust_abm.viz.page.recipes import Recipe, launched, texts_of, unlisted
from trust_abm.viz.page.reopening import read_experiment
from trust_abm.viz.page.scenarios import PAPER, Scenario
from trust_abm.viz.page.setups import Embedded, Upload

FORMAT = 1  # an address that does not say has format 1
_FILE_KEYS = {"network_file": "network", "node_table_file": "node_table"}
_OWN_KEYS = ("format", "scenario", "seed", "changes", "round", "lacks", "experiment_file")


def address_pairs(recipe: Recipe, scenarios: Sequence[Scenario]) -> dict[str, Any]:
    """All of a run's address but its changes and round. If it is not whole, it says so."""
    pairs = {"format": FORMAT, "scenario": recipe.scenario.slug, **recipe.texts}
    pairs["seed"] = recipe.seed
    files = {n: value for n, value in recipe.given.items() if isinstance(value, Upload | Embedded)}
    for name, file in files.items():
        if isinstance(file, Upload):
            pairs[f"{name}_file"] = shelf.put(file)
        else:
            pairs["experiment_file"] = shelf.put(file.source)
    if {"pins", "changes"} & set(recipe.given):
        pairs["changes"] = ""  # a branch may have dropped them all
    try:
        again = read_form(recipe.texts, [files, recipe.scenario.parameters], launched(scenarios))
        whole = all(v is recipe.given[n] or v == recipe.given[n] for n, v in again.items())
    except InputError:
        whole = False
    return pairs if whole else pairs | {"lacks": "setting"}


def write_address(pairs: Mapping[str, Any], changes: Sequence[Change]) -> str:
    """The address, to which the browser adds the round."""
    try:
        more = {"changes": as_text(changes)} if changes else {}
    except InputError:
        more = {"lacks": "change"}
    return urlencode({**pairs, **more}, safe="(),@=*:")


def read_address(text: str, scenarios: Sequence[Scenario], seed: int) -> Recipe:
    """The recipe in an address. One without a seed has its scenario's settings too."""
    pairs = parse_qsl(text, keep_blank_values=True)
    texts, code = dict(pairs), launched(scenarios)
    with about("This address cannot be opened"):
        if checks.whole(version := texts.get("format", 1), "Its format", 1) > FORMAT:
            raise InputError(f"It has format {version}, from a later release. Upgrade trust_abm.")
        if len(texts) < len(pairs):
            raise InputError("It names a setting twice. Keep one.")
        own = {key: texts.pop(key) for key in (*_OWN_KEYS, *_FILE_KEYS) if key in texts}
        if "lacks" in own:
            raise InputError(
                "Its run has a setting or a change that cannot be written as text. Open the "
                "run's experiment file instead."
            )
        files = {name: shelf.get(own[key]) for key, name in _FILE_KEYS.items() if key in own}
        known: list[Mapping[str, Any]] = [files]
        if "experiment_file" in own:
            known.append(read_experiment(shelf.get(own["experiment_file"]), scenarios).given)
        by_slug = {scenario.slug: scenario for scenario in scenarios}
        if (slug := own.get("scenario", PAPER[0].slug)) not in by_slug:
            raise unknown("scenario", slug, by_slug)
        scenario = by_slug[slug]
        given = read_form(texts, [*known, scenario.parameters], code) | unlisted(scenario)
        lacking = [name for name in texts_of(scenario.parameters) if name not in texts]
        if "seed" not in own:
            given = {**scenario.parameters, **given}
        elif lacking and "format" not in own:  # so most likely written by hand
            warn(
                "An address with a seed holds all its settings, so this run is without the "
                f"{', '.join(lacking)} of “{scenario.title}”. To have them, pick the scenario "
                "and give the seed under Settings."
            )
        return Recipe(
            scenario,
            given,
            checks.whole(own.get("seed", seed), "The seed", 0),
            safe_changes(own["changes"], code) if "changes" in own else None,
            checks.whole(own.get("round", 0), "The round", 0, 10**15),
        )
