"""Bytes to blocks of audio and back. Nothing here knows a method, a source or a manifest."""
