"""The demo: a synthesised piece, taken apart again."""
