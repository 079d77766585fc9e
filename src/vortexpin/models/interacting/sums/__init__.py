"""The pair force, summed directly or on a mesh, and the slow sum to which tests hold both."""
