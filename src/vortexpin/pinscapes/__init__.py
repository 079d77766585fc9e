"""What a vortex feels: pinning potentials on a periodic box."""
