from trust_abm import TrustAgent, TrustModel

METHODS = ("invite", "accept", "lead", "follow", "observe", "revise")


def played(rounds, *, rng=1, **parameters):
    model = TrustModel(rng=rng, **parameters)
    model.run(rounds)
    return model


def model_rows(model):
    return model.datacollector.get_model_vars_dataframe()


def agent_rows(model):
    return model.datacollector.get_agent_vars_dataframe()


def mean_payoff(model):
    return model_rows(model)["mean_utility"][1:].mean()


def late(model, column="mean_delta"):
    return model_rows(model)[column][model.steps // 2 + 1 :]


def nodes(agents):
    return [agent.node for agent in agents]


def calls_super(*methods):
    """A subclass whose overrides do nothing but call super()."""

    def passing(name):
        return lambda self, *args: getattr(TrustAgent, name)(self, *args)

    return type("CallsSuper", (TrustAgent,), {name: passing(name) for name in methods})
