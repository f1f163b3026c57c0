"""The published networks, and their download from a server on this machine."""

import gzip
import io
import tarfile
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import networkx as nx
import pytest
from networks.packing import zipped

from trust_abm import InputError, NetworkWarning, load_network
from trust_abm.networks import published
from trust_abm.networks.catalogue import NAMED
from trust_abm.networks.load import load_with_report

DOWNLOADED = [name for name, network in NAMED.items() if hasattr(network.origin, "url")]


def counts(graph):
    return len(graph), graph.number_of_edges()


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "components"),
    [
        ("facebook_ego", 333, 2519, 5),
        ("facebook", 4039, 88234, 1),
        ("highland_tribes", 16, 29, 2),
        ("taro_exchange", 22, 39, 1),
        ("high_school", 70, 274, 1),
        ("residence_hall", 217, 1839, 1),
    ],
)
def test_by_name(published_file, name, nodes, edges, components):
    published_file(name)
    graph = load_network(name)
    assert (*counts(graph), nx.number_connected_components(graph)) == (nodes, edges, components)
    assert not any(data for _, _, data in graph.edges(data=True))


@pytest.mark.parametrize(
    ("file", "options", "expected", "notes"),
    [
        ("0.edges", {}, (333, 2519), 0),
        ("facebook_combined.txt", {}, (4039, 88234), 0),
        ("out.ucidata-gama", {}, (16, 29), 1),
        ("out.opsahl-southernwomen", {}, (32, 89), 0),
        ("out.opsahl-southernwomen", {"project": "left", "shared": 3}, (15, 46), 1),
        ("out.moreno_taro_taro", {}, (22, 39), 0),
        ("out.moreno_highschool_highschool", {}, (70, 274), 2),
        ("karate.gml", {}, (34, 78), 0),
        ("Hi-tech.net", {}, (36, 91), 1),
        ("Hi-tech.net", {"directed": True}, (36, 147), 0),
    ],
)
def test_by_path(published_file, file, options, expected, notes):
    graph, report = load_with_report(published_file(file), **options)
    assert (counts(graph), len(report.notes)) == (expected, notes)


def test_names_agree_with_the_files(published_file, ties):
    assert ties(load_network("karate")) == ties(load_network(published_file("karate.gml")))
    by_path, by_name = load_network(published_file("0.edges")), load_network("facebook_ego")
    assert list(by_name.edges) == list(by_path.edges)
    published_file("high_school")
    assert counts(load_network("high_school", directed=True)) == (70, 366)


def made_up(name, missing=0):
    """A graph with the counts of a published one, whose nodes count from 0."""
    network = NAMED[name]
    graph = nx.path_graph(network.nodes)
    spare = ((u, v) for u in graph for v in range(u + 2, network.nodes))
    graph.add_edges_from([next(spare) for _ in range(network.edges - len(graph) + 1 - missing)])
    return graph


@pytest.fixture
def pretend(monkeypatch):
    """Let a network's made-up ties pass for the published ones."""

    def pretend(name, **addresses):
        digest = published.digest(nx.convert_node_labels_to_integers(made_up(name), 1))
        origin = replace(NAMED[name].origin, digest=digest, **addresses)
        monkeypatch.setitem(NAMED, name, replace(NAMED[name], origin=origin))

    return pretend


def stand_in(name, missing=0):
    """An archive laid out as the publisher's is, of a made-up graph with the right counts."""
    network, graph = NAMED[name], made_up(name, missing)
    content = "".join(f"{u + 1} {v + 1}\n" for u, v in graph.edges).encode()
    if ".tar." not in network.origin.archive:
        return gzip.compress(content, compresslevel=1)
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:" + network.origin.archive.rpartition(".")[2]) as tar:
        for file, body in (("107.edges", b"1 2\n"), (network.origin.file, content)):
            member = tarfile.TarInfo(f"folder/{file}")
            member.size = len(body)
            tar.addfile(member, io.BytesIO(body))
    return data.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.server.body is None or "/down." in self.path:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(self.server.body)))
        self.end_headers()
        self.wfile.write(self.server.body[: self.server.cut])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.body, server.cut, server.requests = None, None, []
        monkeypatch.setenv("TRUST_ABM_MIRROR", f"http://127.0.0.1:{server.server_port}/files/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize("name", DOWNLOADED)
def test_a_network_is_downloaded_once(server, pretend, monkeypatch, tmp_path, name):
    monkeypatch.setitem(NAMED, name, replace(NAMED[name], nodes=20, edges=30))
    pretend(name)
    network = NAMED[name]
    server.body = stand_in(name)
    assert not network.at_hand
    assert (
        counts(load_network(name)) == counts(load_network(name)) == (network.nodes, network.edges)
    )
    assert network.at_hand
    assert server.requests == [f"/files/{network.origin.archive}"]
    assert [path.name for path in (tmp_path / "data").iterdir()] == [network.origin.file]


@pytest.mark.parametrize(
    ("body", "cut", "cause"),
    [
        (None, None, "Not Found"),
        (stand_in("taro_exchange"), 100, "cut short"),
        (b"<html>Please log in</html>", None, "web page"),
        (stand_in("taro_exchange", missing=1), None, "38 edges, not 22 and 39"),
        (stand_in("taro_exchange"), None, "other ties"),
        (stand_in("high_school"), None, "holds"),
        (b"0" * 6000, None, "too large"),
    ],
    ids=["absent", "cut", "portal", "counts", "ties", "another", "huge"],
)
def test_a_broken_download_leaves_nothing(server, tmp_path, monkeypatch, body, cut, cause):
    monkeypatch.setattr(published, "MAX_DOWNLOAD_BYTES", 5000)
    server.body, server.cut = body, cut
    with pytest.raises(InputError, match=cause) as caught:
        load_network("taro_exchange")
    assert "member=" not in str(caught.value)
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize("name", ["taro_exchange", "highland_tribes"])
def test_the_second_source_is_tried_when_the_first_is_down(server, pretend, monkeypatch, name):
    monkeypatch.delenv("TRUST_ABM_MIRROR")
    here, copy = f"http://127.0.0.1:{server.server_port}", NAMED[name].origin.second_url
    pretend(name, url=f"{here}/down.tar.bz2", second_url=f"{here}/{copy.rpartition('/')[2]}")
    with pytest.raises(InputError, match=r"down.tar.bz2 failed.*; and from .* failed"):
        load_network(name)
    edges = made_up(name).edges
    server.body = "".join(f"{u + 1} {v + 1}\n" for u, v in edges).encode()
    if copy.endswith(".csv.zip"):
        rows = "".join(f"{u},{v},1\n" for u, v in edges) + "5,15,-1\n"
        server.body = zipped({"edges.csv": "# source, target, weight\n" + rows, "nodes.csv": ""})
    assert counts(load_network(name)) == counts(load_network(name)) == counts(made_up(name))
    assert len(server.requests) == 4


def test_offline_the_error_says_which_file_to_put_where(tmp_path):
    with pytest.raises(InputError) as caught:
        load_network("residence_hall")
    for part in ("out.moreno_oz_oz", str(tmp_path / "data"), "download.tsv.moreno_oz.tar.bz2"):
        assert part in str(caught.value)


def test_the_archive_itself_may_be_put_in_the_folder(write, pretend, monkeypatch, tmp_path):
    pretend("facebook_ego")
    monkeypatch.setenv("TRUST_ABM_DATA", str(tmp_path))
    write(stand_in("facebook_ego"), "facebook.tar.gz")
    assert counts(load_network("facebook_ego")) == (333, 2519)


def test_a_wrong_file_in_the_folder_is_refused_and_kept(write, monkeypatch, tmp_path):
    monkeypatch.setenv("TRUST_ABM_DATA", str(tmp_path))
    path = write("1 2\n", "0.edges")
    with pytest.raises(InputError, match=r"0.edges is not the published file.*not 333"):
        load_network("facebook_ego")
    assert path.read_text() == "1 2\n"


def test_a_folder_that_cannot_be_written_still_gives_the_network(
    server, pretend, write, monkeypatch
):
    pretend("taro_exchange")
    monkeypatch.setenv("TRUST_ABM_DATA", str(write("a file") / "folder"))
    server.body = stand_in("taro_exchange")
    with pytest.warns(NetworkWarning, match="could not be kept"):
        assert counts(load_network("taro_exchange")) == (22, 39)
