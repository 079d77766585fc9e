"""Timing residuals, as observers and their programs write them."""
