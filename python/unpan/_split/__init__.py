"""Stems by kind: the network's weights, and splitting with them."""
