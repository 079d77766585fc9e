"""Written by shipped_census.py."""

CODE = "1cea88473853c3eb"
FILES = {
    "attractive": "e6727733b8769bb7",
    "repulsive": "e7bbb884b5adaeda",
}
