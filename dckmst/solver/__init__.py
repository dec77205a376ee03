"""Our own solver: local search, branch-and-cut and `auto`. Private: reach it through `dckmst`."""
