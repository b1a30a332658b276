"""Trains the network of `method="learned"`: run `python -m training.learned --help`."""
