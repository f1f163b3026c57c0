"""Ask about the metagame, learning time, seed selection, a mix of behaviours or invasion."""

import argparse
import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from trust_abm.cli import options
from trust_abm.errors import warn
from trust_abm.support import checks

if TYPE_CHECKING:
    import pandas as pd

    from trust_abm.model import TrustModel

Answer = tuple[str, Any]  # as text, and for JSON

_FIRST = {"rounds": "Rounds to play first (default: 0)."}
_MEASURED = {
    "horizon": "Measure over this many rounds of forks. It is right for any behaviour.",
    "replicates": "With --horizon, the forks for each δ (default: 10).",
    "deltas": "The values of δ to try, as in '0, 5, 30'.",
}
_RUNS = {
    "replicates": "The runs behind each interval.",
    "workers": "How many processes play the runs (default: this one alone).",
    "scheduler": "The address of a Dask scheduler that plays them instead.",
}
_ROUNDS = {"rounds": "The rounds of each run.", **_RUNS}
_CONTEST = {
    "warm_up": "The rounds that the residents play before the mutant comes (default: 100).",
    "rounds": "After this many more, a run is undecided (default: 100000).",
    "node": "Where the mutant comes (default: anywhere).",
    **_RUNS,
}
_CONTESTANT = "A behaviour, or a δ that is never revised."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    questions = parser.add_subparsers(title="questions", metavar="QUESTION", required=True)

    def add(
        answer: Callable[[argparse.Namespace], Answer], **flags: str
    ) -> argparse.ArgumentParser:
        name = answer.__name__.strip("_").replace("_", "-")
        question = questions.add_parser(
            name, help=answer.__doc__, description=answer.__doc__, allow_abbrev=False
        )
        question.set_defaults(answer=answer, own_flags=tuple(flags))
        question.add_argument("--json", action="store_true", help="Print the answer as JSON.")
        for flag, text in flags.items():
            question.add_argument(options.flag(flag), metavar="VALUE", help=text)
        if answer is not _learning_time:
            options.add_parameters(question)
        return question

    add(_curve, **_FIRST, **_MEASURED).add_argument("node", help="The node whose δ varies.")
    add(_regret, **_FIRST, **_MEASURED, nodes="Only these nodes, as in '1, 3'.")
    add(
        _equilibrium,
        tolerance="The regret that counts as converged.",
        iterations="The steps of regret matching.",
        samples="The profiles on which the regret is measured.",
        **_FIRST,
    )
    learning = add(
        _learning_time,
        games="The payoffs, such as 'uniform(0, 1, rows=1, columns=50)'.",
        delta="The follower's δ.",
        epsilon="The error to get within.",
        delta_max="The highest δ that the leader thinks possible.",
        samples="How many games to draw.",
    )
    learning.add_argument("--lead-to-learn", action="store_true", help="Pick the most telling row.")
    learning.add_argument("--seed", help=options.SEED_HELP)
    add(
        _seeds,
        objective="What to raise: trust (the default) or payoff.",
        seed_delta="The δ at which seeds are held (default: δmax).",
        search_replicates="The runs for each node that the search tries.",
        shortlist="The most nodes that the search tries.",
        **_ROUNDS,
    ).add_argument("budget", help="How many nodes to pick.")
    add(_compare, **_ROUNDS).add_argument(
        "behaviours", nargs="+", help="Names or module:Class, each with any weight: faker=2."
    )
    takeover = add(_fixation, **_CONTEST)
    takeover.add_argument("mutant", help=_CONTESTANT)
    takeover.add_argument("resident", nargs="?", default="trust_agent", help=_CONTESTANT)
    table = add(_invasion, **_CONTEST)
    table.add_argument("behaviours", nargs="+", help="Two or more behaviours or values of δ.")
    table.add_argument("--plot", metavar="FILE", help="Draw the table, as .png, .svg or .pdf.")


def main(arguments: argparse.Namespace) -> None:
    picked = arguments.seed is None
    arguments.seed = options.seed(arguments)
    text, data = arguments.answer(arguments)
    if arguments.json:
        options.print_json({"seed": arguments.seed, "answer": data})
    else:
        print(text + (f"\n\nRepeat this with --seed {arguments.seed}." if picked else ""))


def _curve(arguments: argparse.Namespace) -> Answer:
    """A node's expected payoff and games as functions of its own δ."""
    from trust_abm.analysis import payoff_curve

    return _table(payoff_curve(_played(arguments), arguments.node, **_measured(arguments)))


def _regret(arguments: argparse.Namespace) -> Answer:
    """What each agent would gain by changing its δ alone."""
    from trust_abm.analysis import regret

    return _table(regret(_played(arguments), **_measured(arguments)))


def _equilibrium(arguments: argparse.Namespace) -> Answer:
    """Search for a mixed equilibrium, and report the regret that is left."""
    from trust_abm.analysis import find_equilibrium

    found = find_equilibrium(_played(arguments), **_measured(arguments))
    mixtures = found.strategies
    table = found.regrets.to_frame().assign(
        mean_delta=mixtures @ mixtures.columns.to_numpy(),
        likeliest_delta=mixtures.idxmax(axis=1),
        its_probability=mixtures.max(axis=1),
    )
    text, agents = _table(table)
    verdict = (
        f"{'Converged' if found.converged else 'Not converged'} after {found.iterations:,} steps: "
        f"the largest regret is {found.regret:.3f} (standard error {found.regret_error:.3f})."
    )
    data = {name: getattr(found, name) for name in ("converged", "regret", "regret_error")}
    data.update(agents=agents, deltas=list(mixtures), strategies=mixtures.to_numpy().tolist())
    return f"{text}\n\n{verdict}", data


def _learning_time(arguments: argparse.Namespace) -> Answer:
    """How many games a leader needs to learn a follower's δ (Appendix A)."""
    from trust_abm.analysis import learning_time

    found = learning_time(
        lead_to_learn=arguments.lead_to_learn, rng=arguments.seed, **_own(arguments)
    )
    labels = {
        "p_lower": "Pˡ, a lower bound within ε",
        "p_upper": "Pᵘ, an upper bound within ε",
        "q": "Q, both in one game",
        "bound": "Theorem 3's bound, in games",
        "time_to_both": "simulated, until both bounds",
        "time_to_estimate": "simulated, until within ε",
    }
    lines = [f"{label:30}{getattr(found, name)}" for name, label in labels.items()]
    data = vars(found) | {name: getattr(found, name)._asdict() for name in labels}
    return "\n".join([*lines, "", f"From {found.samples:,} games, with 95% intervals."]), data


def _seeds(arguments: argparse.Namespace) -> Answer:
    """Find whom to hold at a high δ, beside picks by degree and at random."""
    from trust_abm.analysis import select_seeds

    return _table(select_seeds(arguments.budget, **_simulation(arguments)))


def _compare(arguments: argparse.Namespace) -> Answer:
    """Rank behaviours by their payoff in one mixed population."""
    from trust_abm.analysis import compare_behaviours

    return _table(compare_behaviours(",".join(arguments.behaviours), **_simulation(arguments)))


def _fixation(arguments: argparse.Namespace) -> Answer:
    """The chance that one mutant takes over, under --evolution (default: moran)."""
    from trust_abm.analysis.invasion import contests

    return _table(contests([(arguments.resident, arguments.mutant)], **_simulation(arguments)))


def _invasion(arguments: argparse.Namespace) -> Answer:
    """Who invades whom, under --evolution (default: moran)."""
    from trust_abm.analysis import invasion_table

    if arguments.plot:
        from trust_abm.viz.plots.invasions import check_picture, plot_invasions

        check_picture(arguments.plot)
    table = invasion_table(",".join(arguments.behaviours), **_simulation(arguments))
    if arguments.plot:
        try:
            plot_invasions(table, arguments.plot)
        except OSError as error:  # the table took long to make, and is still worth printing
            warn(f"Cannot write {arguments.plot}: {error.strerror}. Name another file.")
    return _table(table)


def _measured(arguments: argparse.Namespace) -> dict[str, Any]:
    """The question's own flags, for a model that has played its first rounds."""
    own = {name: value for name, value in _own(arguments).items() if name != "rounds"}
    if "replicates" in own and "horizon" not in own:
        warn("--replicates has no effect without --horizon.")
    return own | {"rng": arguments.seed}


def _own(arguments: argparse.Namespace) -> dict[str, Any]:
    given = {name: getattr(arguments, name) for name in arguments.own_flags}
    return {name: value for name, value in given.items() if value is not None}


def _simulation(arguments: argparse.Namespace) -> dict[str, Any]:
    parameters = options.given_parameters(arguments)
    return {**parameters, **_own(arguments), "progress": True, "rng": arguments.seed}


def _played(arguments: argparse.Namespace) -> "TrustModel":
    from trust_abm.model import TrustModel

    parameters = {"collect_agents": False, **options.given_parameters(arguments)}
    model = TrustModel(**parameters, rng=arguments.seed)
    model.run(checks.whole(arguments.rounds or 0, "--rounds", 0))
    return model


def _table(frame: "pd.DataFrame") -> Answer:
    frame = frame.reset_index()
    text = frame.to_string(index=False, float_format="{:.3f}".format)
    return text, json.loads(frame.to_json(orient="records", double_precision=15))
