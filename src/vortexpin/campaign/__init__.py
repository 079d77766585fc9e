"""From a checked config to the jobs of a campaign. Nothing here simulates or reads a table."""
