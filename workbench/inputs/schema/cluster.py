"""The `[cluster]` table: batch jobs that become the workers of a run."""

from __future__ import annotations

import re
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from workbench.errors import InputError
from workbench.inputs.schema.section import Section

_MEMORY = re.compile(r"(\d+\.?\d*) ?([MGT])(?:i?B)?", re.IGNORECASE)
_WALLTIME = re.compile(r"\d+:[0-5]\d:[0-5]\d")


class ClusterSection(Section):
    system: Literal["slurm", "pbs", "sge"] = Field(description="The batch system.")
    jobs: int = Field(1, ge=1, le=1000, description="How many jobs to submit.")
    cores: int = Field(1, ge=1, le=1024, description="Cores of each job; each runs one worker.")
    memory: str | None = Field(None, description='Memory of each job, such as "8GB"; 1 GB a core by default.')
    walltime: str = Field("01:00:00", description="Time limit of each job, as hours:minutes:seconds.")
    queue: str | None = Field(None, description="The queue or partition.")
    account: str | None = Field(None, description="The account or project to charge.")
    interface: str | None = Field(None, description="This machine's network interface that the nodes reach.")
    python: str | None = Field(None, description="The nodes' Python; by default the path of this one.")
    folder: str = Field("~/.cache/workbench", description="For keys and logs; the nodes must share it.")
    directives: list[str] = Field(default_factory=list, description='More job options, such as "--qos=long".')
    setup: list[str] = Field(default_factory=list, description="Shell lines that each job runs first.")

    @field_validator("memory")
    @classmethod
    def _in_binary_units(cls, memory: str | None) -> str | None:
        """To a batch system a GB is 1024 MB, while to Dask it is 1000."""
        size = _MEMORY.fullmatch(memory.strip()) if memory is not None else None
        if memory is not None and not (size and float(size[1])):
            raise ValueError(f'is "{memory}"; write a size with its unit, like "8GB" or "500MB"')
        return size and f"{size[1]}{size[2].upper()}iB"

    @field_validator("queue", "account")
    @classmethod
    def _is_one_word(cls, name: str | None) -> str | None:
        if name is not None and name.split() != [name]:
            raise ValueError("must be one word; put further options in cluster.directives")
        return name

    @field_validator("walltime")
    @classmethod
    def _is_a_duration(cls, walltime: str) -> str:
        if not _WALLTIME.fullmatch(walltime) or not walltime.strip("0:"):
            raise ValueError(f'is "{walltime}"; write hours:minutes:seconds, like "00:30:00" or "48:00:00"')
        return walltime

    @model_validator(mode="after")
    def _can_reserve_its_cores(self) -> Self:
        if self.system == "sge" and self.cores > 1 and not any("-pe " in line for line in self.directives):
            example = f'["-pe smp {self.cores}"]'
            raise InputError(
                f"must name the site's parallel environment for SGE, like {example}", "directives"
            )
        return self
