"""Render: a scene and blocks of audio in, named stems out. Nothing here knows a file."""
