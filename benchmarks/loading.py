"""CPU time and peak memory of `load_network`, from each kind of source, at mean degree 10.

`python benchmarks/loading.py` prints the manual's table. Each row gets a process of its own. To
time another version of the package, put its folder in PYTHONPATH.
"""

import argparse
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import process_time

import trust_abm

# What stands above the nodes, a node, an edge, and what ends the file.
FORMATS = {
    "edge list": ("", "", "{0} {1}\n", ""),
    "weighted CSV": ("source,target,weight\n", "", "n{0},n{1},0.{0}\n", ""),
    "GraphML": (
        '<graphml><graph edgedefault="undirected">\n',
        '<node id="{0}"/>\n',
        '<edge source="{0}" target="{1}"/>\n',
        "</graph></graphml>\n",
    ),
    "GML": ("graph [\n", "node [ id {0} ]\n", "edge [ source {0} target {1} ]\n", "]\n"),
}
GENERATORS = {
    "erdos_renyi": "erdos_renyi({}, mean_degree=10)",
    "barabasi_albert": "barabasi_albert({}, 5)",
}
COPY = "NetworkX graph"
SOURCES = [*GENERATORS, COPY, *FORMATS]
TABLE = {100_000: SOURCES, 1_000_000: ["barabasi_albert", "edge list"]}


def write_files(nodes: int, folder: Path, names: list[str]) -> None:
    """Save a random network in each of these formats."""
    graph = trust_abm.load_network(GENERATORS["erdos_renyi"].format(nodes))
    for name in names:
        top, node, edge, end = FORMATS[name]
        with (folder / name).open("w", encoding="utf-8", newline="\n") as file:
            file.write(top)
            file.writelines(map(node.format, graph))
            file.writelines(edge.format(u, v) for u, v in graph.edges)
            file.write(end)


def peak_bytes() -> int:
    """The most memory that this process has held."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def measure(name: str, nodes: int, folder: Path) -> str:
    """The table's row for one source."""
    load = trust_abm.load_network  # which imports its modules, before the clock starts
    source: object = folder / name if name in FORMATS else GENERATORS.get(name, "").format(nodes)
    if name == COPY:
        source = load(GENERATORS["erdos_renyi"].format(nodes))
    start = process_time()
    graph = load(source)
    seconds = process_time() - start
    title = f"`{name}`" if name in GENERATORS else name
    counts = f"{nodes:,} | {graph.number_of_edges():,}"
    return f"| {title} | {counts} | {seconds:.1f} | {peak_bytes() / 1e9:.2f} |"


def main(sizes: list[int], only: list[str] | None) -> None:
    """Print a row for each size and source."""
    print(f"Timing {Path(trust_abm.__file__).parent}", file=sys.stderr)
    print("| source | nodes | edges | CPU seconds | peak GB |\n| --- | ---: | ---: | ---: | ---: |")
    for nodes in sizes or TABLE:
        names = only or (SOURCES if sizes else TABLE[nodes])
        with (
            tempfile.TemporaryDirectory() as folder,
            ProcessPoolExecutor(1, max_tasks_per_child=1) as pool,
        ):
            if formats := [name for name in names if name in FORMATS]:
                pool.submit(write_files, nodes, Path(folder), formats).result()
            for name in names:
                print(pool.submit(measure, name, nodes, Path(folder)).result(), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, metavar="NODES", help="time all at this size")
    parser.add_argument("--only", action="append", choices=SOURCES, help="time just this source")
    main(**vars(parser.parse_args()))
