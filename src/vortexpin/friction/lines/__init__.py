"""The friction of vortex lines among nuclei, from tables of simulations that come with the package."""
