"""Algorithms 2-7 in plain Python: the kernels' loops on lists, as a careful programmer would write them.

They use the language's fast built-ins wherever one fits, and draw the same random numbers as the kernels,
so both give the same trees. Each `begin` function does the set-up and returns the loop, which yields the
best edges so far after each iteration.
"""

import math
from bisect import bisect_right
from itertools import accumulate, pairwise

import numpy as np

from dckmst.article.heuristics._aco import FAINTEST
from dckmst.article.heuristics._tours import positive_lengths


def draws(rng):
    """`rng.random` without numpy's cost for each call."""

    def numbers():
        while True:
            yield from rng.random(1024).tolist()

    return numbers().__next__


def prim(weights):
    outside = list(range(1, len(weights)))
    distance, nearest = [math.inf] * len(outside), [0] * len(outside)
    edges, last = [], 0
    while outside:
        row = weights[last]
        for i, v in enumerate(outside):
            if row[v] < distance[i]:
                distance[i], nearest[i] = row[v], last
        at = distance.index(min(distance))
        last = outside[at]
        edges.append((nearest[at], last))
        del outside[at], distance[at], nearest[at]
    return edges


def degree_aware_kruskal(weights, d):
    size = len(weights)
    part, room = list(range(size)), [d] * size
    partner, offer = list(range(size)), [-math.inf] * size
    edges, free = [], list(range(size))
    while len(edges) < size - 1:
        u = min(free, key=offer.__getitem__)
        v = partner[u]
        if room[v] and part[v] != part[u]:
            edges.append((u, v))
            room[u] -= 1
            room[v] -= 1
            kept, absorbed = part[u], part[v]
            part = [kept if p == absorbed else p for p in part]
            free = [i for i in free if room[i]]
        else:
            own = part[u]
            partner[u] = min([i for i in free if part[i] != own], key=weights[u].__getitem__)
            offer[u] = weights[u][partner[u]]
    return edges


def penalty_kruskal(costs, members, d, theta, rounds):
    """The tree on `members`, for costs that are not negative."""
    weights = [[row[v] for v in members] for row in map(costs.__getitem__, members)]
    for done in range(1, rounds + 1):
        edges = prim(weights)
        degree = [0] * len(members)
        for u, v in edges:
            degree[u] += 1
            degree[v] += 1
        if max(degree) <= d:
            break
        in_tree = [weights[u][v] for u, v in edges]
        lightest, heaviest = min(in_tree), max(in_tree)
        if done == rounds or not lightest < heaviest < math.inf:
            edges = degree_aware_kruskal(weights, d)
            break
        rate = theta * heaviest / (heaviest - lightest)
        for u, row in enumerate(weights):
            if degree[u] > d:
                for v, weight in enumerate(row):
                    row[v] = weights[v][u] = weight + rate * (weight - lightest)
    return [(members[u], members[v]) for u, v in edges]


def better(cost, best):
    return cost + 1e-12 * abs(cost) < best


def search_sets(costs, best, k, d, draw, theta, rounds, schedule):
    """`schedule` is a generator of numbers of swaps, and is sent whether each one improved the tree."""
    n, swaps = len(costs), next(schedule)
    best_edges = penalty_kruskal(costs, best[:k], d, theta, rounds)
    best_cost = sum(costs[u][v] for u, v in best_edges)
    while True:
        yield best_edges
        order = best.copy()
        for i in range(min(swaps, k, n - k)):
            leaving, entering = i + int(draw() * (k - i)), k + i + int(draw() * (n - k - i))
            left, entered = order[leaving], order[entering]
            order[leaving], order[entering] = order[i], order[k + i]
            order[i], order[k + i] = entered, left
        edges = penalty_kruskal(costs, order[:k], d, theta, rounds)
        cost = sum(costs[u][v] for u, v in edges)
        if improved := better(cost, best_cost):
            best, best_edges, best_cost = order, edges, cost
        swaps = schedule.send(improved)


def begin_vns(matrix, k, d, rng, theta, rounds):
    def growing():
        failures = 0
        while True:
            improved = yield failures // 10 % 10 + 1
            failures = 0 if improved else failures + 1

    best = rng.permutation(len(matrix)).tolist()
    return search_sets(matrix.tolist(), best, k, d, draws(rng), theta, rounds, growing())


def begin_vns_ql(matrix, k, d, rng, theta, rounds, alpha, gamma, epsilon):
    def learning():
        table, state, action = [[0.0] * 10 for _ in range(10)], 0, 0
        while True:
            if (yield action + 1):
                table[state][action] += alpha * (1 + gamma * max(table[action]) - table[state][action])
            state, row = action, table[action]
            action = int(draw() * 10) if draw() < epsilon else row.index(max(row))

    best, draw = rng.permutation(len(matrix)).tolist(), draws(rng)
    return search_sets(matrix.tolist(), best, k, d, draw, theta, rounds, learning())


class Tours:
    """The ants' tours, visited vertices first, and the cheapest run of k vertices in any tour so far."""

    def __init__(self, matrix, k, ants, rng):
        self.costs, self.lengths = matrix.tolist(), positive_lengths(matrix).tolist()
        self.n, self.k, self.draw = len(matrix), k, draws(rng)
        self.order = [list(range(self.n)) for _ in range(ants)]
        self.best_arcs, self.best_cost = [], math.inf

    def visibility(self, power):
        shortest = map(min, self.lengths)
        return [
            [(least / c) ** power for c in row] for least, row in zip(shortest, self.lengths, strict=True)
        ]

    def any_unvisited(self, stop):
        return stop + int(self.draw() * (self.n - stop))

    def start(self):
        for tour in self.order:
            at = self.any_unvisited(0)
            tour[0], tour[at] = tour[at], tour[0]

    def arcs(self):
        return [list(pairwise([*tour, tour[0]])) for tour in self.order]

    def length(self, arcs):
        return sum(self.lengths[r][s] for r, s in arcs)

    def keep_cheapest_run(self):
        for tour in self.order:
            steps = [self.costs[r][s] for r, s in pairwise(tour)]
            changes = [
                0.0,
                *accumulate(new - old for new, old in zip(steps[self.k - 1 :], steps, strict=False)),
            ]
            first = changes.index(min(changes))
            cost = sum(steps[first : first + self.k - 1])
            if better(cost, self.best_cost):
                self.best_arcs, self.best_cost = list(pairwise(tour[first : first + self.k])), cost
        return self.best_arcs


def begin_aco(matrix, k, d, rng, ants, alpha, beta, evaporation, deposit):
    def loop(pheromone):
        while True:
            scent = pheromone if alpha == 1 else [[p**alpha for p in row] for row in pheromone]
            appeal = [[p * v for p, v in zip(*rows, strict=True)] for rows in zip(scent, seen, strict=True)]
            for tour in tours.order:
                at = tours.any_unvisited(0)
                for stop in range(1, tours.n):
                    tour[stop - 1], tour[at] = tour[at], tour[stop - 1]
                    totals = list(accumulate(map(appeal[tour[stop - 1]].__getitem__, tour[stop:])))
                    at = stop + bisect_right(totals, tours.draw() * totals[-1], hi=len(totals) - 1)
            for arcs in tours.arcs():
                amount = deposit / tours.length(arcs)
                for r, s in arcs:
                    pheromone[r][s] = pheromone[s][r] = pheromone[r][s] + amount
            kept = 1 - evaporation
            pheromone = [
                [left if (left := kept * p) > FAINTEST else FAINTEST for p in row] for row in pheromone
            ]
            yield tours.keep_cheapest_run()

    upper = np.triu(rng.random(matrix.shape), 1)
    tours = Tours(matrix, k, ants, rng)
    seen = tours.visibility(beta)
    return loop((upper + upper.T).tolist())


def begin_ant_q(matrix, k, d, rng, ants, beta, epsilon, alpha, gamma, reward):
    def move(tour, stop):
        if tours.draw() < epsilon:
            at = tours.any_unvisited(stop)
        else:
            learnt, visible = aq[tour[stop - 1]], seen[tour[stop - 1]]
            appeal = [learnt[s] * visible[s] for s in tour[stop:]]
            at = stop + appeal.index(max(appeal))
        tour[stop], tour[at] = tour[at], tour[stop]

    def loop():
        while True:
            tours.start()
            for stop in range(1, tours.n):
                for tour in tours.order:
                    move(tour, stop)
                for tour in tours.order:
                    r, s = tour[stop - 1], tour[stop]
                    future = max(map(aq[s].__getitem__, tour[stop + 1 :]), default=0.0)
                    aq[r][s] += alpha * (gamma * future - aq[r][s])
            best, earned = tours.keep_cheapest_run(), {}
            for arcs in [*tours.arcs(), best]:
                amount = reward / tours.length(arcs)
                for arc in arcs:
                    earned[arc] = earned.get(arc, 0.0) + amount
            for (r, s), amount in earned.items():
                aq[r][s] += alpha * (amount - aq[r][s])
            yield best

    tours = Tours(matrix, k, ants, rng)
    aq, seen = [[1 / tours.n] * tours.n for _ in range(tours.n)], tours.visibility(beta)
    return loop()


def begin_q_learning(matrix, k, d, rng, alpha, gamma, epsilon):
    def best(row, unvisited):
        values = [row[s] for s in unvisited] or [0.0]
        most = max(values)
        return values.index(most), most

    def loop(tour):
        while True:
            tours.start()
            greedy, future = best(table[tour[0]], tour[1:])
            for stop in range(1, tours.n):
                at = tours.any_unvisited(stop) if tours.draw() < epsilon else stop + greedy
                tour[stop], tour[at] = tour[at], tour[stop]
                r, s = tour[stop - 1], tour[stop]
                greedy, future = best(table[s], tour[stop + 1 :])
                table[r][s] += alpha * (1 / tours.lengths[r][s] + gamma * future - table[r][s])
            yield tours.keep_cheapest_run()

    tours = Tours(matrix, k, 1, rng)
    table = [[0.0] * tours.n for _ in range(tours.n)]
    return loop(tours.order[0])


BEGIN = {
    "vns": begin_vns,
    "vns-ql": begin_vns_ql,
    "aco": begin_aco,
    "ant-q": begin_ant_q,
    "q-learning": begin_q_learning,
}
