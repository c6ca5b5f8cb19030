"""Print constraints that pin dependencies to the lowest versions that pyproject.toml allows.

The arguments name extras, and `core` stands for the dependencies that every install has.
"""

import sys
import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    groups = {"core": project["dependencies"], **project["optional-dependencies"]}
    requirements = [each for name in sys.argv[1:] for each in groups[name]]
    print(*(each.replace(">=", "==") for each in requirements if ">=" in each), sep="\n")
