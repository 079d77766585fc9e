"""What the runs of interacting vortices mean: order, glitches and their distributions."""
