"""From a profile to stored runs: the plan, the workers and the store. Private."""
