"""What a column's heading, or an attribute's name, says that it holds."""

import re
import unicodedata
from functools import lru_cache

# In each role, a group of synonyms wins over the groups after it.
SYNONYMS = {
    "name": (
        "name sitename nodename vertexname placename cityname townname stationname locationname",
        "site node vertex label point station place location",
        "id siteid nodeid vertexid pointid stationid locationid identifier code sitecode "
        "city town village building facility customer ort stadt nom ville nombre ciudad",
    ),
    "x": ("x xcoord xcoordinate coordx xpos xposition posx pointx", "easting eastings east"),
    "y": ("y ycoord ycoordinate coordy ypos yposition posy pointy", "northing northings north"),
    "z": ("z zcoord zcoordinate coordz zpos zposition posz pointz",),
    "lat": ("lat latitude breite breitengrad latitud",),
    "lon": ("lon long lng longitude langengrad longitud",),
    "max_degree": (
        "maxdegree maxdeg maximumdegree degreemax degreebound degreelimit maxlinks maxports maxconnections",
        "degree ports",
    ),
    "required": ("required isrequired require mandatory must mustinclude mustconnect compulsory",),
    "source": ("source from src von", "origin start tail u a i"),
    "target": ("target to dst dest nach", "destination end head v b j"),
    "cost": ("cost costs kosten", "weight distance dist length price km miles metres meters w"),
}
_THINGS = ("node", "vertex", "site", "city", "town", "station", "point", "location", "end", "id", "name")
_ENDS = {
    "source": ("from{}", "source{}", "start{}", "{}from", "{}1", "{}a"),
    "target": ("to{}", "target{}", "end{}", "{}to", "{}2", "{}b"),
}
_ROLES = {
    word: (role, rank)
    for role, groups in SYNONYMS.items()
    for rank, group in enumerate(groups)
    for word in group.split()
} | {form.format(thing): (role, 1) for role, forms in _ENDS.items() for form in forms for thing in _THINGS}
_REMARK = re.compile(r"\(.*?\)|\[.*?\]")
_UNIT = re.compile(r"(?<=[a-z])[\W_]+(in[\W_]+)?(k?m|mi|ft|deg|degrees|dd|wgs84|eur|usd|gbp)\W*$")


def plain(heading: object) -> str:
    """A heading without its letter case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", str(heading)).casefold())


def role(heading: object) -> tuple[str, int] | None:
    """The role that a heading names, and the rank of that synonym."""
    return _role(heading) if isinstance(heading, str) and len(heading) < 100 else None


@lru_cache(maxsize=4096)
def _role(heading: str) -> tuple[str, int] | None:
    bare = _REMARK.sub("", heading).strip().casefold()
    found = _ROLES.get(plain(_UNIT.sub("", bare))) or _ROLES.get(plain(heading))
    return found or (("cost", 1) if "cost" in re.split(r"[\W_]", bare) else None)


def candidates(headings: list) -> dict[str, list[int]]:
    """For each role, the positions of the headings that name it best."""
    ranked: dict[str, dict[int, list[int]]] = {}
    for position, heading in enumerate(headings):
        if found := role(heading):
            ranked.setdefault(found[0], {}).setdefault(found[1], []).append(position)
    # Beside `origin` and `destination`, a column `source` says where the data came from.
    if paired := set(ranked.get("source", ())) & set(ranked.get("target", ())):
        ranked |= {end: {0: ranked[end][min(paired)]} for end in _ENDS}
    return {name: ranks[min(ranks)] for name, ranks in ranked.items()}
