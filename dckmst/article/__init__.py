"""All that the article proposes: its models and its heuristics. Private: reach it through `dckmst`."""
