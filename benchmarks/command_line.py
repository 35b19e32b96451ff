"""Time the command on a large table, beside pandas reading and writing the same file.

    python -m benchmarks.command_line [--rows 5000000] [--tables deseq2 plink bare]

Each side runs in a process of its own, start-up included. pyarrow is hidden from both, since the
`cli` extra does not bring it. The exit status is 1 if a target is missed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

MAX_RATIO = 3
MAX_GIGABYTES = 2
ROWS_AT_A_TIME = 250_000

HIDE_PYARROW = "import sys; sys.modules['pyarrow'] = None; "
PANDAS = (
    "import pandas; source, target, sep = sys.argv[1:]; "
    "pandas.read_csv(source, sep=sep).to_csv(target, index=False)"
)
SKFDR = "from skfdr.cli import main; sys.exit(main())"


def deseq2(ids: range, z: np.ndarray, p: np.ndarray, se: np.ndarray) -> dict:
    return {
        "gene": [f"ENSG{i:011d}" for i in ids],
        "baseMean": 100 / se,
        "log2FoldChange": z * se,
        "lfcSE": se,
        "stat": z,
        "pvalue": p,
        "padj": np.sqrt(p),
    }


def plink(ids: range, z: np.ndarray, p: np.ndarray, se: np.ndarray) -> dict:
    variants = {"CHR": 1, "SNP": [f"rs{i}" for i in ids], "BP": ids, "A1": "A", "A2": "G"}
    return {**variants, "CHISQ": z**2, "P": p, "OR": np.exp(z * se)}


def bare(ids: range, z: np.ndarray, p: np.ndarray, se: np.ndarray) -> dict:
    return {"z": z}


# The columns, the delimiter and the number format of each kind of table.
TABLES = {
    "deseq2": (deseq2, ",", "%.15g"),
    "plink": (plink, "\t", "%.4g"),
    "bare": (bare, ",", "%.6g"),
}


def write_input(path: Path, kind: str, n_rows: int) -> None:
    """Write in parts, since a child process starts with its parent's peak memory."""
    columns, sep, float_format = TABLES[kind]
    rng = np.random.default_rng(0)
    for start in range(0, n_rows, ROWS_AT_A_TIME):
        ids = range(start, min(start + ROWS_AT_A_TIME, n_rows))
        z = rng.normal(size=len(ids)) * np.where(rng.random(len(ids)) < 0.05, 4, 1)
        part = columns(ids, z, 2 * stats.norm.sf(np.abs(z)), rng.uniform(0.1, 0.5, len(ids)))
        pd.DataFrame(part).to_csv(
            path, sep=sep, float_format=float_format, index=False, header=start == 0, mode="a"
        )


def measure(program: str, *arguments: object) -> tuple[float, float]:
    """Run a Python program, and give its seconds and its peak memory in GB."""
    command = [sys.executable, "-c", HIDE_PYARROW + program, *map(str, arguments)]
    start = time.perf_counter()
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        errors = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(errors)
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - start, peak_bytes / 1e9


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    arguments = parser.parse_args()
    print(f"{arguments.rows:,} rows, pandas {pd.__version__}")
    print("table    file MB  pandas s  skfdr s  ratio  pandas GB  skfdr GB")
    missed = False
    for kind in arguments.tables:
        with tempfile.TemporaryDirectory() as folder:
            source, target = Path(folder, "input.txt"), Path(folder, "output.csv")
            write_input(source, kind, arguments.rows)
            their_time, their_peak = measure(PANDAS, source, target, TABLES[kind][1])
            our_time, our_peak = measure(SKFDR, source, "-o", target)
            ratio = our_time / their_time
            print(
                f"{kind:<8}{source.stat().st_size / 1e6:8.0f}{their_time:10.1f}{our_time:9.1f}"
                f"{ratio:7.2f}{their_peak:11.2f}{our_peak:10.2f}",
                flush=True,
            )
            missed |= ratio > MAX_RATIO or our_peak > MAX_GIGABYTES
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
