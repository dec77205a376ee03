"""What every other folder may import: instances, problems, results, the checker. Private."""
