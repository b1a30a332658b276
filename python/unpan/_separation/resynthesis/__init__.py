"""Other ways from a stem's magnitudes to its samples (Barry, Lawlor and Coyle 2005)."""
