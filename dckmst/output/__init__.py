"""From a Result to a summary, a picture or a file."""
