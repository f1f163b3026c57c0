"""The networks that load by name, each with its credit."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
from platformdirs import user_cache_path

from trust_abm.networks import built_in

DATA_VARIABLE = "TRUST_ABM_DATA"


@dataclass(frozen=True)
class Published:
    """Where a file is published, and its name in the data folder."""

    file: str
    url: str

    @property
    def archive(self) -> str:
        """The name of the download, which holds the file."""
        return self.url.rpartition("/")[2]

    def find(self) -> Path | None:
        """The file in the data folder, or the download as it came, if either is there."""
        paths = (data_folder() / name for name in (self.file, self.archive))
        return next((path for path in paths if os.access(path, os.F_OK)), None)


@dataclass(frozen=True)
class Named:
    """A network with a name. The counts are those of its undirected form."""

    name: str
    title: str
    citation: str
    nodes: int
    edges: int
    origin: Published | Callable[[], nx.Graph]

    @property
    def at_hand(self) -> bool:
        """Whether it loads without a download."""
        return not isinstance(self.origin, Published) or self.origin.find() is not None


def data_folder() -> Path:
    """The folder of published files: $TRUST_ABM_DATA, or else in the user's cache."""
    chosen = os.environ.get(DATA_VARIABLE)
    if chosen:
        return Path(chosen).expanduser()
    return user_cache_path("trust_abm", appauthor=False) / "networks"


def _snap(file: str, archive: str) -> Published:
    return Published(file, f"https://snap.stanford.edu/data/{archive}")


def _konect(file: str, name: str) -> Published:
    return Published(file, f"http://konect.cc/files/download.tsv.{name}.tar.bz2")


_PAPER = "Murray, Garg and Nagi, Limited-Trust in Social Network Games, arXiv:2103.01460"
_FACEBOOK = (
    "McAuley and Leskovec (2012), Learning to Discover Social Circles in Ego Networks; from SNAP"
)

NAMED = {
    network.name: network
    for network in (
        Named(
            "karate",
            "Zachary's karate club",
            "Zachary (1977), An Information Flow Model for Conflict and Fission in Small Groups",
            34,
            78,
            built_in.karate,
        ),
        Named("example", "The paper's example network", _PAPER, 7, 12, built_in.example),
        Named("diad", "Two agents", _PAPER, 2, 1, built_in.diad),
        Named(
            "southern_women",
            "Southern women who shared three events",
            "Davis, Gardner and Gardner (1941), Deep South",
            15,
            46,
            built_in.southern_women,
        ),
        Named(
            "highland_tribes",
            "Alliances of New Guinea highland tribes",
            "Read (1954), Cultures of the Central Highlands, New Guinea; from KONECT",
            16,
            29,
            _konect("out.ucidata-gama", "ucidata-gama"),
        ),
        Named(
            "taro_exchange",
            "Gifts of taro in a Papuan village",
            "Schwimmer (1973), Exchange in the Social Structure of the Orokaiva; from KONECT",
            22,
            39,
            _konect("out.moreno_taro_taro", "moreno_taro"),
        ),
        Named(
            "high_school",
            "Friendships in an Illinois high school",
            "Coleman (1964), Introduction to Mathematical Sociology; from KONECT",
            70,
            274,
            _konect("out.moreno_highschool_highschool", "moreno_highschool"),
        ),
        Named(
            "residence_hall",
            "Friendships in an Australian residence hall",
            "Freeman, Webster and Kirke (1998), Exploring Social Structure Using Dynamic "
            "Three-Dimensional Color Images; from KONECT",
            217,
            1839,
            _konect("out.moreno_oz_oz", "moreno_oz"),
        ),
        Named(
            "facebook_ego",
            "The friends of one Facebook user",
            _FACEBOOK,
            333,
            2519,
            _snap("0.edges", "facebook.tar.gz"),
        ),
        Named(
            "facebook",
            "Ten Facebook users and their friends",
            _FACEBOOK,
            4039,
            88234,
            _snap("facebook_combined.txt", "facebook_combined.txt.gz"),
        ),
    )
}
