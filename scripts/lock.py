"""Print the lock file: this environment's versions, with older ones for Intel Macs."""

import subprocess
import sys

# The last releases of llvmlite and numba with wheels for them, and the last numpy that these take.
INTEL_MAC = {"llvmlite": "0.45.1", "numba": "0.62.1", "numpy": "2.3.5"}
_THERE = 'sys_platform == "darwin" and platform_machine == "x86_64"'
_ELSEWHERE = 'sys_platform != "darwin" or platform_machine != "x86_64"'


def locked(pins: list[str]) -> list[str]:
    lines = []
    for frozen in pins:
        pin = frozen.partition("+")[0]  # Any build of torch will do, and not only this machine's.
        if (name := pin.partition("==")[0]) in INTEL_MAC:
            lines += [f"{pin}; {_ELSEWHERE}", f"{name}=={INTEL_MAC[name]}; {_THERE}"]
        else:
            lines.append(pin)
    return lines


if __name__ == "__main__":
    freeze = [sys.executable, "-m", "pip", "freeze", "--exclude-editable"]
    print(*locked(subprocess.check_output(freeze, text=True).splitlines()), sep="\n")
