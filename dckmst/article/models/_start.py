"""The first of our two aids to the models: a plain greedy tree to start from."""

import heapq
from collections import defaultdict

from ._job import Arc, Link


def greedy_tree(links: list[Link], k: int, d: int) -> list[Arc]:
    """Prim's rule from the cheapest link, passing over full vertices. Empty if it ends short of k."""
    around: dict[int, list[tuple[float, int, int]]] = defaultdict(list)
    for i, j, cost in links:
        around[i].append((cost, i, j))
        around[j].append((cost, j, i))
    first = min(links, key=lambda link: link[2])[0]
    degree, offers, tree = {first: 0}, sorted(around[first]), []
    while offers and len(degree) < k:
        _, i, j = heapq.heappop(offers)
        if j not in degree and degree[i] < d:
            tree.append((i, j))
            degree[i], degree[j] = degree[i] + 1, 1
            for offer in around[j]:
                if offer[2] not in degree:
                    heapq.heappush(offers, offer)
    return tree if len(degree) == k else []
