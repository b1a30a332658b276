"""Separation without position, by non-negative matrix factorisation (NMF).

Time runs down the first axis, as in `stft`, so the papers' V ≈ WH is V ≈ H @ W here: V is (frames,
bins), the activations H are (frames, bases), and the bases W are (bases, bins).
"""
