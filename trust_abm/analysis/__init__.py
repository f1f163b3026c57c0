"""Questions about the model: the metagame, learning time, seed selection and comparisons."""

from trust_abm.analysis.metagame import max_regret, payoff_curve, regret, selfish_baseline

__all__ = ["max_regret", "payoff_curve", "regret", "selfish_baseline"]
