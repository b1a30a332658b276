"""Plain float32 NumPy twins of the native kernels, to read beside the papers.

Run them with ``backend="numpy"``. The functions here check nothing and are not public interface.
"""
