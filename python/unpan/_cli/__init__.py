"""The command line: one module for each command, named after it.

They import NumPy and the rest only when they run, so that their help is quick.
"""
