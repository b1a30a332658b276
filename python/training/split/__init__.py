"""Trains the network of `unpan.split`: run `python -m training.split --help`."""
