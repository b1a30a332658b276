"""Work on files: read a track, fit, render, write and resume; then a library, or a cluster."""
