"""The weights of the learned method: their file format, and the built-in set."""
