"""From notebooks and tables to HTML and LaTeX. Private."""
