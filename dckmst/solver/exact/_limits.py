"""How large a graph branch-and-cut takes."""

from ..._methods import METHODS


def fits(vertices: int, links: int) -> bool:
    row = METHODS["branch-and-cut"]
    return vertices <= (row.max_vertices or vertices) and links <= (row.max_links or links)
