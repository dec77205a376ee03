"""The article's six integer models and its Algorithm 1. Private: reach it through `dckmst`."""
