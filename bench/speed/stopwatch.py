"""Run as a script: run a command, and print its seconds, peak memory in MB and output, as JSON."""

import json
import subprocess
import sys
import time
from contextlib import suppress


def _run(command: list[str]) -> tuple[int, str, float]:
    """The exit status, the output, and the most bytes that the command or one of its children held."""
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    try:
        import resource
    except ImportError:
        printed, peak = _watch(process)
    else:
        printed = process.communicate()[0]
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (
            1 if sys.platform == "darwin" else 1024
        )
    return process.returncode, printed, peak


def _watch(process: "subprocess.Popen[str]") -> tuple[str, int]:
    """Windows tells a process's peak only while it lives."""
    import psutil  # type: ignore[import-untyped, unused-ignore]

    peak = 0
    while True:
        with suppress(psutil.Error):
            watched = psutil.Process(process.pid)
            for memory in (member.memory_info() for member in [watched, *watched.children(recursive=True)]):
                peak = max(peak, getattr(memory, "peak_wset", memory.rss))
        with suppress(subprocess.TimeoutExpired):
            return process.communicate(timeout=0.05)[0], peak


if __name__ == "__main__":
    started_s = time.perf_counter()
    status, output, peak_bytes = _run(sys.argv[1:])
    print(json.dumps([time.perf_counter() - started_s, peak_bytes / 1e6, output]))
    sys.exit(status)
