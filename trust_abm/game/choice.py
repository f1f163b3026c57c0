"""The limited-trust choice, and what a choice reveals. Leader and follower both use it.

`own` and `other` hold the chooser's and the partner's payoff for each option.
"""

from math import inf

from numpy import ndarray

from trust_abm.support.compiled import rule

LEADER, FOLLOWER = 0, 1


@rule
def greedy_payoff(own: ndarray) -> float:
    """The most that the chooser could take."""
    best = own[0]
    for option in range(1, len(own)):
        best = max(best, own[option])
    return best


@rule
def choose(own: ndarray, other: ndarray, delta: float) -> int:
    """Of the options that cost at most `delta`, the one with the highest joint payoff.

    Ties go to the higher own payoff, then to the lower index.
    """
    greedy = greedy_payoff(own)
    choice, top_joint, top_own = 0, -inf, -inf
    for option in range(len(own)):
        mine, joint = own[option], own[option] + other[option]
        # `&` and `|` leave no branch for the processor to mispredict on random payoffs.
        better = (joint > top_joint) | ((joint == top_joint) & (mine > top_own))
        take = better & (greedy - mine <= delta)
        choice = option if take else choice
        top_joint = joint if take else top_joint
        top_own = mine if take else top_own
    return choice


@rule
def revealed_interval(own: ndarray, other: ndarray, choice: int) -> tuple[float, float]:
    """[what the chooser gave up, the smallest cost of a jointly better option)."""
    greedy = greedy_payoff(own)
    upper = inf
    for option in range(len(own)):
        better = own[option] + other[option] > own[choice] + other[choice]
        upper = min(upper, greedy - own[option] if better else inf)
    return greedy - own[choice], upper


@rule
def foresee(game: ndarray, believed_delta: float, outcomes: ndarray) -> None:
    """Fill `outcomes[player, row]` with the payoffs after the reply that the leader expects.

    `game[player]` is that player's matrix.
    """
    for row in range(game.shape[1]):
        column = choose(game[FOLLOWER, row], game[LEADER, row], believed_delta)
        outcomes[LEADER, row] = game[LEADER, row, column]
        outcomes[FOLLOWER, row] = game[FOLLOWER, row, column]
