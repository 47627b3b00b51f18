"""What all tables of a case have in common."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A table of a case. A validator's ValueError gives fault and remedy; the key is added to it."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True)
