"""The public functions and classes: arguments in, results and warnings out."""
