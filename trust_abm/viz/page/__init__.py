"""The browser lab.

The browser draws everything (`static/`) and sets the pace: it asks its `Session` for some
rounds and gets a frame back. So no thread steps the model, a frame is always a consistent
state, at most two frames are on their way, and a paused or closed page costs nothing.
"""
