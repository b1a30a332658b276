"""Files in and out: `reading` → `track` → `stems`, and `library` for many tracks at once."""
