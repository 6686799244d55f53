"""Times rdblens beside redis-check-rdb and the other RDB readers on the PATH, as Markdown."""
import argparse
import json
import os
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import workloads

BASELINE = "redis-check-rdb"
HDT_RDB = "HDT3213: rdb -c memory"


class Timing(NamedTuple):
    seconds: float
    deviation: float
    peak_bytes: int


def is_hdt_rdb() -> bool:
    """redis-rdb-tools installs a command of the same name, with other options."""
    if not shutil.which("rdb"):
        return False
    done = subprocess.run(["rdb"], capture_output=True, stdin=subprocess.DEVNULL)
    return b"flamegraph" in done.stdout + done.stderr


def commands(rdblens: str, dump: str) -> dict[str, list[str]]:
    found = {
        "rdblens report --threads 1": [rdblens, "report", "--threads", "1", dump],
        "rdblens report": [rdblens, "report", dump],
        "rdblens keys": [rdblens, "keys", dump],
        "rdblens prune": [rdblens, "prune", "--match", "*", "--delete", "-f", "resp", dump],
        "rdblens verify": [rdblens, "verify", dump],
        "rdblens export -f rdb": [rdblens, "export", "-f", "rdb", dump],
        BASELINE: [BASELINE, dump],
    }
    if shutil.which("rdb-cli"):
        found["librdb: rdb-cli print"] = ["rdb-cli", dump, "--log-file", os.devnull,
                                          "print", "--key", "%d,%k,%t,%e,%i"]
    if is_hdt_rdb():
        found[HDT_RDB] = ["rdb", "-c", "memory", "-o", os.devnull, dump]
    return found


def peak_bytes(name: str, command: list[str]) -> int | None:
    """None if the command fails, as a peer does on a format that is newer than it."""
    with tempfile.NamedTemporaryFile("r") as result:
        first = subprocess.run(["time", "-f", "%M", "-o", result.name, *command], errors="replace",
                               stdout=subprocess.PIPE if name == HDT_RDB else subprocess.DEVNULL,
                               stderr=subprocess.PIPE)
        # That peer tells of an error only on standard output, and exits 0.
        said = first.stdout or ""
        if first.returncode != 0 or "error:" in said:
            print(f"bench: {name} failed. {(said + first.stderr)[-500:]}", file=sys.stderr)
            return None
        return 1024 * int(result.read())


def seconds_of(command: list[str]) -> float:
    with tempfile.NamedTemporaryFile("r") as result:
        subprocess.run(["hyperfine", "--shell=none", "--runs", "1", "--style", "none",
                        "--export-json", result.name, shlex.join(command)], check=True)
        return float(json.load(result)["results"][0]["median"])


def measure(named: dict[str, list[str]], runs: int) -> dict[str, Timing | None]:
    """The commands take turns, so that a slow spell of the machine falls on all of them."""
    # The run that measures memory also warms the page cache.
    peaks = {name: peak_bytes(name, command) for name, command in named.items()}
    working = {name: peak for name, peak in peaks.items() if peak is not None}
    rounds = [{name: seconds_of(named[name]) for name in working} for _ in range(runs)]
    timings: dict[str, Timing | None] = dict.fromkeys(named)
    for name, peak in working.items():
        times = [one[name] for one in rounds]
        timings[name] = Timing(statistics.median(times), statistics.pstdev(times), peak)
    return timings


def print_table(dump: Path, timings: dict[str, Timing | None]) -> None:
    megabytes = dump.stat().st_size / 1e6
    baseline = timings[BASELINE]
    print(f"### `{dump.name}`, {megabytes:,.1f} MB\n")
    print(f"| command | median ± σ | MB/s | speed against {BASELINE} | peak memory |")
    print("|---|--:|--:|--:|--:|")
    for name, timing in timings.items():
        if timing is None:
            print(f"| `{name}` | failed | | | |")
            continue
        ratio = f"{baseline.seconds / timing.seconds:.2f}×" if baseline else ""
        print(f"| `{name}` | {1000 * timing.seconds:,.1f} ± {1000 * timing.deviation:,.1f} ms "
              f"| {megabytes / timing.seconds:,.0f} | {ratio} | {timing.peak_bytes / 1e6:.1f} MB |")
    print(flush=True)


def print_stages(stages: str, dump: Path) -> None:
    done = subprocess.run([stages, str(dump)], capture_output=True, text=True, check=False)
    print(done.stdout or done.stderr, flush=True)


def machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{models[0] if models else os.uname().machine}, {len(os.sched_getaffinity(0))} cores"


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("dumps", nargs="*", type=Path, metavar="DUMP",
                        help="with none, a Redis server makes one of each kind")
    parser.add_argument("--megabytes", type=positive, default=100,
                        help="the size of each dump that is made (default 100)")
    parser.add_argument("--runs", type=positive, default=5, help="timed runs (default 5)")
    parser.add_argument("--rdblens", required=True, help="the binary to time")
    parser.add_argument("--stages", required=True, help="the program that times the stages")
    parser.add_argument("--folder", required=True, type=Path, help="where made dumps are kept")
    args = parser.parse_intermixed_args()
    for dump in args.dumps:
        if not dump.is_file():
            parser.error(f"{dump} is not a file")
    return args


def main() -> int:
    args = parse_arguments()
    status = 0
    print(f"{machine()}; {args.runs} runs, with a warm page cache and output discarded.\n",
          flush=True)
    for dump in args.dumps or workloads.dumps(args.folder, args.megabytes):
        timings = measure(commands(args.rdblens, str(dump.absolute())), args.runs)
        print_table(dump, timings)
        print_stages(args.stages, dump)
        if any(name.startswith("rdblens") and not timing for name, timing in timings.items()):
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
