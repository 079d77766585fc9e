"""The published claims, their verdicts, and the page that ends a campaign."""
