"""Builds the manual's site, gallery and images. It is not part of the installed package."""
