"""Written by shipped_census.py."""

CODE = "99f7bb599408a750"
FILES = {
    "attractive": "e6727733b8769bb7",
    "repulsive": "e7bbb884b5adaeda",
}
