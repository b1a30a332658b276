"""Finding the sources: where they are, how many, and what a recording looks like."""
