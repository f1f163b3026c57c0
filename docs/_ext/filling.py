"""Adds to the pages, as Sphinx reads them, what plain Markdown does not hold.

A comment such as `<!-- fill: api trust_abm.viz -->` gives way to Markdown made from the source.
The home page's links become the sidebar, and a notebook becomes a page.
"""

import json
import re
from pathlib import Path

from from_docstrings import api
from from_parsers import commands, parameters
from sphinx.application import Sphinx

FILLERS = {"api": api, "commands": commands, "parameters": parameters}
MARK = re.compile(r"^<!-- fill: (\w+)(.*) -->$", re.M)


def setup(app: Sphinx) -> None:
    app.connect("source-read", _fill)


def _fill(app: Sphinx, name: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(name))
    if path.suffix == ".ipynb":
        source[0] = _notebook(source[0], path.name)
    elif name == app.config.root_doc:
        source[0] += _sidebar(source[0])
    elif MARK.search(source[0]):
        app.env.note_reread()  # the source may have changed, though the page has not
        source[0] = MARK.sub(lambda mark: FILLERS[mark[1]](*mark[2].split()), source[0])


def _sidebar(home: str) -> str:
    """A hidden table of contents for each section of the home page, of the pages that it lists."""
    trees = []
    for section in home.split("\n## ")[1:]:
        caption = section.partition("\n")[0]
        pages = "\n".join(re.findall(r"\]\(([\w/-]+)\.(?:md|ipynb)\)", section))
        trees.append(f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n")
    return "".join(trees)


def _notebook(text: str, file: str) -> str:
    """The cells as Markdown. No output is stored, so a cell's metadata may name its `figure`."""
    parts = []
    for cell in json.loads(text)["cells"]:
        body = "".join(cell["source"])
        parts.append(f"```python\n{body}\n```" if cell["cell_type"] == "code" else body)
        if figure := cell["metadata"].get("figure"):
            parts.append(f"![The figure that this cell draws]({figure})")
    parts.insert(1, f"{{download}}`Download this notebook <{file}>`, and open it in Jupyter.")
    return "\n\n".join(parts)
