"""The engines for an NVIDIA card. Each module NAME.py drives the CUDA source in NAME.cu."""
