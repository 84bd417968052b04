"""Times the whole command with a warm compile cache: python benchmarks/compare_speed.py [SCENARIO] (Linux or macOS)"""

import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RUNS = 3


def seconds_to_compare(scenario: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = [str(Path(sys.executable).with_name("gridentry")), "compare", scenario, "--out", folder]
        start = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start


def main(scenario: str) -> None:
    seconds_to_compare("textbook")
    seconds = [seconds_to_compare(scenario) for _ in range(RUNS)]
    peak_bytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(
        f"gridentry compare {scenario}: median {statistics.median(seconds):.1f} s of {RUNS} runs "
        f"({min(seconds):.1f} to {max(seconds):.1f}), peak memory {peak_bytes / 1e6:.0f} MB"
    )


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "gb")
