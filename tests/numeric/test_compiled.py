import os
import shutil
import subprocess
import sys

from regind.resources import PACKAGE

INNER = "from regind.numeric.compiled import inlined\n@inlined\ndef inner(): return {}\n"
OUTER = (
    "from regind.numeric.compiled import kernel\nfrom regind.inner import inner\n"
    "@kernel\ndef outer(): return inner()\n"
)


def test_the_cache_notices_a_change_to_an_inlined_file(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "regind", ignore=shutil.ignore_patterns("__py*"))
    (copy / "outer.py").write_text(OUTER)
    script = "from regind.outer import outer; print(outer(), len(outer.stats.cache_hits))"
    printed = []
    for number in (1, 1, 22):
        (copy / "inner.py").write_text(INNER.format(number))
        printed.append(
            subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path).split()
        )
    assert printed == [[b"1", b"0"], [b"1", b"1"], [b"22", b"0"]]


MOVED = """
import pickle, numba, sys
with open(sys.argv[1], "wb") as stream:
    pickle.dump(numba.__version__, stream)
    stream.write(b"cregind.moved_away\\nWeights\\n.")
"""


def test_a_stale_or_damaged_cache_is_only_a_miss(tmp_path):
    def python(script, *arguments):
        command = [sys.executable, "-c", script, *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=environment).split()

    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    (tmp_path / "own.py").write_text(INNER.format(7).replace("inlined", "kernel"))
    script = "from own import inner; print(inner(), len(inner.stats.cache_hits))"
    python(script)
    for damage in ("nbc", "nbi", "moved"):
        (file,) = tmp_path.rglob("*.nbc" if damage == "nbc" else "*.nbi")
        if damage == "moved":
            python(MOVED, file)
        else:
            file.write_bytes(file.read_bytes()[:40])
        assert [python(script), python(script)] == [[b"7", b"0"], [b"7", b"1"]], damage


def test_an_unknown_numba_keeps_its_own_cache(tmp_path):
    (tmp_path / "own.py").write_text(INNER.format(7).replace("inlined", "kernel"))
    script = (
        "import numba; numba.__version__ = '0.999.0'; from own import inner; "
        "print(inner(), len(inner.stats.cache_hits), 'load_overload' in vars(inner._cache))"
    )
    printed = [subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path) for _ in "12"]
    assert [each.split() for each in printed] == [[b"7", b"0", b"False"], [b"7", b"1", b"False"]]
