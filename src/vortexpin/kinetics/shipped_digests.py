"""Written by shipped_census.py."""

CODE = "6d69d0f1a7e65671"
FILES = {
    "attractive": "cea739ea944ba366",
    "repulsive": "ca0a1ca8ab9d5ab7",
}
