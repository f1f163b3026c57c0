"""The live page, for `solara run server.py`. Pass `lab` any of the model's parameters."""

from trust_abm.viz import lab

page = lab()
