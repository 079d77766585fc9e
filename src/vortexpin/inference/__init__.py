"""Fits of a star to timing data: models, likelihoods, priors and sampling."""
