"""Scores of estimated stems against the true ones."""
