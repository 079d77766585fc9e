"""Written by shipped_census.py."""

CODE = "f2a974908328ab1d"
FILES = {
    "attractive": "e6727733b8769bb7",
    "repulsive": "e7bbb884b5adaeda",
}
