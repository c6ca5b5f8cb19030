"""The names that settings take. Nothing heavy is imported here, so that flags can list them."""

from typing import Literal

MergingName = Literal["mdi", "alergia"]
MergeChoice = Literal["first", "best"]  # Which of the merges that pass is taken.
Criterion = Literal["likelihood", "q", "paper"]  # What the tuning of alpha goes by.
