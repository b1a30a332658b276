"""The weights of the two networks: their files, and the built-in sets."""
