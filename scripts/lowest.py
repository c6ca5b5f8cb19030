"""Print constraints that pin each dependency to the lowest version that pyproject.toml allows."""

import tomllib
from pathlib import Path


def lowest(requirements: list[str]) -> list[str]:
    return [each.replace(">=", "==") for each in requirements if ">=" in each]


if __name__ == "__main__":
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [each for extra in project["optional-dependencies"].values() for each in extra]
    print(*lowest(project["dependencies"] + extras), sep="\n")
