"""Written by shipped_census.py."""

CODE = "98f992e5d4989b07"
FILES = {
    "attractive": "cea739ea944ba366",
    "repulsive": "ca0a1ca8ab9d5ab7",
}
