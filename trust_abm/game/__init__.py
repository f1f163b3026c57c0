"""One game: the limited-trust choice, payoff distributions and expected payoffs. Internal."""
