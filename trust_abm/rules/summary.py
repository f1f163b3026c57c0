"""The model-level figures of a round, in one pass."""

from trust_abm.rules.state import CHANGES, GAMES, REFUSALS, SURPRISES, State
from trust_abm.support.compiled import kernel

HIGH, LOW = 0.75, 0.1  # as shares of δmax

COLUMNS = (
    "mean_delta",
    "mean_utility",
    "games_played",
    "share_high",
    "share_low",
    "estimate_error",
    "refusals",
    "changes_detected",
    "surprises",
)


@kernel
def summarise(state: State) -> tuple[float, float, int, float, float, float, int, int, int]:
    """The values of COLUMNS."""
    agents, beliefs, tally = state.agents, state.beliefs, state.tally
    count = len(agents.delta)
    delta = utility = error = 0.0
    high = low = 0
    for agent in range(count):
        delta += agents.delta[agent]
        utility += agents.utility[agent]
        high += agents.delta[agent] >= HIGH * state.settings.delta_max
        low += agents.delta[agent] <= LOW * state.settings.delta_max
    if state.settings.learned:
        for slot in range(len(beliefs.truth)):
            error += abs(beliefs.estimate[slot] - beliefs.truth[slot])
    return (
        delta / count,
        utility / count,
        tally[GAMES],
        high / count,
        low / count,
        error / max(len(beliefs.truth), 1),
        tally[REFUSALS],
        tally[CHANGES],
        tally[SURPRISES],
    )
