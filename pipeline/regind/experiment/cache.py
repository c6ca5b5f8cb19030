"""What each stage last ran on and produced, and so whether it must run again."""

import json
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from regind.experiment.plan import Plan, Stage
from regind.resources import DATA
from regind.support.errors import RegindError
from regind.support.files import digest, digest_text
from regind.support.remote import source_digest
from regind.support.stored import Json, StoredFormat

CACHE_FORMAT = StoredFormat("regind-stages", 1, "regind run")
CACHE_FOLDER = ".regind"


class StageCache:
    """Contents decide, never dates. A stage is recorded only after its outputs are in place."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._path = plan.folder / CACHE_FOLDER / "stages.json"
        self._digests: dict[Path, str] = {}
        self._records: dict[str, Json] = {}
        # A cache that cannot be read costs only time.
        with suppress(RegindError), CACHE_FORMAT.reading(self._path) as body:
            self._records = {name: dict(record) for name, record in body["stages"].items()}

    def reason_to_run(self, stage: Stage) -> str | None:
        now = self._state(stage)
        before = self._records.get(stage.name)
        if before is None:
            return "it has not run yet"
        if before.get("code") != now["code"]:
            return "the code changed"
        if before.get("settings") != now["settings"]:
            return "its settings changed"
        for role in ("input", "output"):
            for name, content in now[role].items():
                if before.get(role, {}).get(name) != content:
                    return (
                        f"its {role} {name} {'is missing' if content == 'missing' else 'changed'}"
                    )
        return None

    def record(self, stage: Stage) -> None:
        for path in stage.outputs:
            self._digests.pop(path, None)
        self._records[stage.name] = self._state(stage)
        CACHE_FORMAT.write(self._path, {"stages": dict(sorted(self._records.items()))})

    def _state(self, stage: Stage) -> Json:
        return {
            "code": code_digest(),
            "settings": digest_text(json.dumps(stage.settings)),
            "input": {self._plan.label(path): self._digest(path) for path in stage.inputs},
            "output": {self._plan.label(path): self._digest(path) for path in stage.outputs},
        }

    def _digest(self, path: Path) -> str:
        if path not in self._digests:
            self._digests[path] = digest(path)
        return self._digests[path]


@cache
def code_digest() -> str:
    templates = map(digest, sorted(DATA.glob("*.html")))
    libraries = map(version, ("numpy", "numba", "matplotlib"))
    return digest_text(source_digest(), *templates, *libraries)
