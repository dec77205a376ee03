"""The article's Algorithms 2-7. Private: reach it through `dckmst`."""
