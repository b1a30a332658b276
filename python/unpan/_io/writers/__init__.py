"""The writers that the table of formats names. Each writes one file, block by block."""
