"""Written by shipped_census.py."""

CODE = "3ee356b4f0932677"
FILES = {
    "attractive": "e6727733b8769bb7",
    "repulsive": "e7bbb884b5adaeda",
}
