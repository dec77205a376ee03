"""The sizes at which the solver changes its ways, and the tactics of its search, each with its reason.

All count vertices, links or kicks. None is in seconds, so none rests on the speed of a machine. A number
that only tunes one algorithm stands beside that algorithm.
"""

from dataclasses import dataclass

# Candidate edges

ALL_EDGES_UP_TO = 24
"""A graph of so few vertices has hardly more edges than each vertex's nearest ones."""
DELAUNAY_UP_TO = 20_000
"""Delaunay's edges cross the gaps between clusters. For more points they would delay the first tree."""

# The local search and its bound

LARGE = 2500
"""More vertices are searched one window at a time, since a kick in the whole graph takes time in proportion
to n, and a path's table memory in proportion to n squared. Paths in a graph that may have no neighbourhoods
gain less from windows, and put them off until twice this size."""
HUGE = 150_000
"""With more vertices, a single step such as a spanning tree is long enough to be given up halfway."""
WINDOW, WINDOW_CENTRE = 400, 300
"""A window's vertices, and how many of them count as covered by it: the outer ones can hardly move."""
WOVEN_SPARSE, WOVEN_COMPLETE = 200, 2000
"""A path of more vertices is woven. For a shorter one, the chains make as much of a greedy start."""
RIDGES_ABOVE = 2000
"""The bound's ridges take many steps. Up to this many vertices, the time is better spent on a proof."""

# Branch-and-cut

PROOF_VERTICES, PROOF_LINKS = 5000, 5_000_000
"""The largest graph for branch-and-cut, which keeps some 200 bytes for each link."""
PROOF_THREADS = 4
"""Each thread of a proof needs a relaxation of its own, and holds the interpreter's lock between solves."""
SMALL_PROOF = 500
"""Up to so many vertices, or as many links as they can have, the relaxation is solved so soon that it is a
better guide to good trees than a longer search beforehand."""
TREE_KICKS_A_LINK, LINKS_A_PATH_KICK = 5, 40
"""Before a larger proof in one thread, `auto` kicks a tree 5 links / n times, since each kick takes time in
proportion to n, or a path links / 40 times. That takes about a third of the time in which the relaxation
overtakes the search's own bound. So the proof is left out if it takes over a third of the time limit."""
SEARCH_SHARES = 0.2, 0.5
"""During a proof, `auto` gives the search n / EVEN_SHARE_AT of one thread's time, within these limits:
the larger the graph, the less likely is a proof, and the more it matters how good the tree is."""
EVEN_SHARE_AT = 4000
SHARE_FOR_JOINING = 0.25
"""The same share, during a proof on the reduced graph of a Steiner problem."""

# Steiner problems

MINOR = 0.2
"""If joining the required vertices is under this share of a tree's cost, the general stages do better."""
FEW_POINTS = 100
"""Up to here, points are best treated as any other graph, with all their links listed."""
MOST_LINKS = 2_500_000
"""The most links that are listed from points or a matrix, which keeps memory under about 1 GB."""
QUICK_TO_LIST = 600_000
"""In a complete graph of more links, trees with prizes are built on each vertex's nearest neighbours."""
MOST_FLOWS = 12_000_000
"""The flow relaxation's limit on arcs times required vertices. Each takes 16 bytes."""
MANY_REQUIRED, CROWDED = 100, 7
"""In a thin graph with so many required vertices, and so few vertices for each, cuts beat the flows."""


@dataclass(frozen=True)
class Tactics:
    """How the local search works. `benchmarks/ablation.py` measures what each part is worth."""

    starts: int = 8
    """Fresh starts in each tournament, for k < n."""
    guided: float = 0.6
    """The share of them that take the vertices which the bound favours; the others take a random region."""
    penalties: float = 1.0
    """The weight of the bound's penalties in the choice of edges."""
    heat: float = 0.06
    """The mean loss that a walk accepts at its start, in typical edges."""

    depth: int = 8
    """Paths: the most edges that one chain removes."""
    budget: int = 300
    """Paths: the most partial chains tried from one edge."""
    swaps: float = 0.1
    """Paths: the share of kicks that are double bridges, if k = n. If not, tolls alone do better."""
    trading_swaps: float = 0.3
    """The same share in the windows of a long path with k < n, where they help it drop whole stretches."""
    crossing: bool = True
    """Paths: whether each new start is crossed with the best path."""

    shifts: float = 0.2
    """Trees: the share of kicks that pull the tree into a region or push it out of one."""
    exchanges: bool = True
    """Trees: whether edges are exchanged after each kick."""
