"""Audio in, stems out: framing, the choice of method and mask, blocks and threads."""
