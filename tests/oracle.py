"""The paper's definitions, read literally and slowly. Shares no code with the package."""

from itertools import combinations
from math import inf

import numpy as np


def limited_trust(options, delta):
    """`options` are (own, other) pairs."""
    greedy = max(own for own, _ in options)
    allowed = [i for i, (own, _) in enumerate(options) if greedy - own <= delta]
    return max(allowed, key=lambda i: (sum(options[i]), options[i][0], -i))


def replies(A, B, row):
    return list(zip(B[row], A[row], strict=True))


def outcomes(A, B, believed):
    columns = [limited_trust(replies(A, B, row), believed) for row in range(len(A))]
    return [(A[row][column], B[row][column]) for row, column in enumerate(columns)]


def equilibrium(A, B, leader, follower, believed=None):
    row = limited_trust(outcomes(A, B, follower if believed is None else believed), leader)
    return row, limited_trust(replies(A, B, row), follower)


def deltas_that_explain(options, choice):
    """The interval of δ with this choice, or None, by trying every δ at which it could change."""
    greedy = max(own for own, _ in options)
    costs = sorted({greedy - own for own, _ in options})
    fits = [cost for cost in costs if limited_trust(options, cost) == choice]
    if not fits:
        return None
    return fits[0], min((cost for cost in costs if cost > fits[-1]), default=inf)


def algorithm_1(held, revealed):
    """The new bounds, and whether δ has changed."""
    if revealed[0] >= held[1] or revealed[1] <= held[0]:
        return revealed, True
    return (max(held[0], revealed[0]), min(held[1], revealed[1])), False


def mean_payoffs(A, B, leader, follower):
    """Both players' mean payoff over many games without ties, and the standard errors."""

    def pick(own, other, delta):
        allowed = own.max(axis=-1, keepdims=True) - own <= delta
        return np.where(allowed, own + other, -inf).argmax(axis=-1)[..., None]

    def take(values, index):
        return np.take_along_axis(values, index, axis=-1)[..., 0]

    column = pick(B, A, follower)
    a, b = take(A, column), take(B, column)
    row = pick(a, b, leader)
    payoffs = np.array([take(a, row), take(b, row)])
    return payoffs.mean(axis=1), payoffs.std(axis=1) / np.sqrt(len(A))


def invitation_chances(scores, k, random_ties):
    """Each key's chance of an invitation, by listing every best set. Keys are in node order."""
    sets = list(combinations(scores, min(k, len(scores))))
    ranked = [sorted(scores[j] for j in chosen) for chosen in sets]
    best = [chosen for chosen, values in zip(sets, ranked, strict=True) if values == max(ranked)]
    best = best if random_ties else best[:1]
    return {j: sum(j in chosen for chosen in best) / len(best) for j in scores}


def expected_round(model, by_payoff=False):
    """Each node's expected payoff and games at the present, known δ, by enumeration."""
    payoff = {agent.node: 0.0 for agent in model.agents}
    games = dict(payoff)
    for leader in model.agents:
        willing = [
            j
            for j in leader.invitable
            if leader.expected_as_leader(j) >= 0 and j.expected_as_follower(leader) >= 0
        ]
        scores = {j: j.delta_toward[leader] for j in willing}
        if by_payoff:
            scores = {j: (round(leader.expected_as_leader(j), 9), scores[j]) for j in willing}
        random_ties = model.parameters.tie_break == "random"
        for j, chance in invitation_chances(scores, leader.k, random_ties).items():
            payoff[leader.node] += chance * leader.expected_as_leader(j)
            payoff[j.node] += chance * j.expected_as_follower(leader)
            games[leader.node] += chance
            games[j.node] += chance
    return payoff, games
