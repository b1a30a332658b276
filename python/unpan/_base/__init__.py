"""What every other part needs: errors, checks, and sources with their pan law."""
