"""Defaults that the command line shows without loading the methods."""

NEIGHBOUR_SPAN = 0.7
SIGMOID_SPAN = 0.2
SIGMOID_SLOPE = 30
