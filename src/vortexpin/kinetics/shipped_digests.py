"""Written by shipped_census.py."""

CODE = "5edeee573bd69a48"
FILES = {
    "attractive": "e6727733b8769bb7",
    "repulsive": "e7bbb884b5adaeda",
}
