"""Trains unpan's two networks: see `training.split` and `training.learned`."""
