"""Local search and its lower bound. Private: reach it through `dckmst`."""
