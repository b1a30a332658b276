"""Fit: blocks of audio in, a scene out, and pictures of it. Nothing here knows a file."""
