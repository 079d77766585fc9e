"""What the motion means: mobilities, fits and exact laws."""
