"""The command line: one module for each command, named after it.

`unpan --help` loads every one of them, so they import NumPy and the rest only when they run.
"""
