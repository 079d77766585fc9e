"""The keys of a campaign that belong to no type of study."""

import os
import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from vortexpin.config.base import LOWER, Count, Index, Name, OneOf, Positive, Section
from vortexpin.config.kinds.base import PinscapeConfig
from vortexpin.config.kinds.registry import KINDS
from vortexpin.core.errors import InputError

Device = Annotated[Literal["cpu", "gpu"], LOWER]


def _folder(path: str) -> str:
    if not path.strip() or re.search(r"[{}<>\n]", path):
        raise InputError("must name a folder, without any of { } < >, which Snakemake would expand.")
    folder = os.path.expanduser(path.strip())
    if folder.startswith("~"):
        raise InputError(f"{folder} starts with ~, but there is no such home folder. Give the whole path.")
    return os.path.normpath(folder)


class Limits(Section):
    """A campaign whose estimate passes a limit is refused before any job starts. Raise them as you need."""

    core_hours: Positive = Field(1000.0, description="Core time of the whole campaign.")
    memory_gb: Positive = Field(32.0, description="Memory of any one job.")
    disk_gb: Positive = Field(500.0, description="Size of the campaign's files.")
    runs: Count = Field(20_000, description="Runs in all studies, each realisation counted.")


class Sharding(Section):
    """How runs are split into jobs. No number depends on it, and a change redoes no finished shard."""

    seconds: Positive = Field(90.0, description="The core time aimed at for one shard.")
    min_vortices: Count = Field(
        1024,
        description="The fewest vortices in a shard. With fewer, the CPU's vector registers would be partly "
        "empty. Each node of a line counts as a vortex.",
    )
    max_threads: Count = Field(
        4,
        description="Threads for a shard that is still too long at that size, and for the runs of a GPU job.",
    )


class SharedConfig(Section):
    inherit: bool = Field(
        True, description="`false` makes a file given with `--configfile` replace all that came before it."
    )
    seed: Index = Field(0, description="The seed of all pins and vortices.")
    device: Device = Field(
        "cpu", description="Where the runs of `sweeps`, `relaxations` and the like take their steps."
    )
    results: Annotated[str, AfterValidator(_folder)] = Field(
        "results", description="The folder for everything that the campaign writes."
    )
    pinscapes: dict[Name, Annotated[PinscapeConfig, OneOf(KINDS)]] = Field(
        {}, description="Pinscapes, by name."
    )
    sharding: Sharding = Field(Sharding(), description="How runs are split into jobs.")
    limits: Limits = Field(Limits(), description="Guards against a mistyped size.")
