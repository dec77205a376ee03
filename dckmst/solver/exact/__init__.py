"""Branch-and-cut. Private: reach it through `dckmst`."""
