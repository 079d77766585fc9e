"""What the runs of vortex lines mean: thresholds, drag and shapes."""
