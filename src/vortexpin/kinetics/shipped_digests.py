"""Written by shipped_census.py."""

CODE = "9530ab4f3f589cb2"
FILES = {
    "attractive": "686f80bfd4065fac",
    "repulsive": "23859b12b232dcec",
}
