"""Written by shipped_census.py."""

CODE = "c41c9419d0e23126"
FILES = {
    "attractive": "e6727733b8769bb7",
    "repulsive": "e7bbb884b5adaeda",
}
