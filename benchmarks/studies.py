"""LinearModelZ beside limma, voom and sva: python -m benchmarks.studies"""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from skfdr import GeneScorer, LinearModelZ

from .timing import peak_bytes

SHARED = Path(os.environ.get("SKFDR_SHARED", Path(__file__).parents[2] / "shared"))

R_CALLS = {
    "limma": "eBayes(lmFit(X, design))",
    "voom": "eBayes(lmFit(voom(calcNormFactors(DGEList(X)), design), design))",
    "sva": "eBayes(lmFit(X, cbind(design, sva::sva(X, design, design[, 1, drop = FALSE])$sv)))",
}
R_SCRIPT = """
library(edgeR); if ("{peer}" == "sva") loadNamespace("sva")
X <- matrix(readBin("X", "double", {size}), ncol = {width}, byrow = TRUE)
design <- cbind(1, readBin("groups", "double", {width}))
seconds <- system.time(fit <- {call})
writeBin(c(seconds[[1]] + seconds[[2]], unname(zscoreT(fit$t[, 2], fit$df.total))), "out")
"""


def in_r(peer: str, X: np.ndarray, groups: np.ndarray) -> tuple[float, np.ndarray]:
    """CPU seconds and z-values, or NaN without R or the package."""
    script = R_SCRIPT.format(peer=peer, call=R_CALLS[peer], size=X.size, width=X.shape[1])
    with tempfile.TemporaryDirectory() as folder:
        X.astype(float).tofile(Path(folder, "X"))
        groups.astype(float).tofile(Path(folder, "groups"))
        if shutil.which("Rscript"):
            subprocess.run(["Rscript", "-e", script], cwd=folder, capture_output=True, check=False)
        out = Path(folder, "out")
        result = np.fromfile(out) if out.exists() else np.full(len(X) + 1, np.nan)
    return result[0], result[1:]


def simulated(n_genes: int, n_samples: int) -> tuple[np.ndarray, np.ndarray]:
    """Log expression with five hidden factors, and 5% of the genes changed."""
    rng, groups = np.random.default_rng(0), np.arange(n_samples) % 2
    X = rng.normal(6, 0.5, (n_genes, n_samples))
    X += rng.normal(0, 0.2, (n_genes, 5)) @ rng.normal(size=(5, n_samples))
    X += rng.normal(0, 1.5, (n_genes, 1))
    X[::20] += 0.5 * groups
    return X, groups


def cpu_seconds(model: LinearModelZ | GeneScorer, X: np.ndarray) -> float:
    start = time.process_time()
    model.set_params(progress=False).fit_transform(X)
    return time.process_time() - start


def speed() -> None:
    X, groups = simulated(20_000, 100)
    counts = np.random.default_rng(0).poisson(2**X)
    print("| 20,000 genes by 100 samples | CPU seconds | Peer | Its seconds |\n|---|---|---|---|")
    for task, peer, matrix, options in [
        ("Log expression", "limma", X, {}),
        ("Counts", "voom", counts, {"counts": True}),
        ("Hidden factors", "sva", X, {"n_factors": "auto"}),
    ]:
        ours = min(cpu_seconds(LinearModelZ(groups, **options), matrix) for _ in range(3))
        print(f"| {task} | {ours:.2f} | {peer} | {in_r(peer, matrix, groups)[0]:.2f} |")


def memory() -> None:
    X, groups = simulated(500_000, 200)
    seconds = cpu_seconds(GeneScorer(groups), X)
    peak = peak_bytes(lambda: GeneScorer(groups, progress=False).fit_transform(X))
    print(
        f"GeneScorer, 500,000 by 200: {seconds:.1f} s, and {peak / 1e9:.2f} GB beside the "
        f"input's {X.nbytes / 1e9:.2f}"
    )


def agreement_with_voom() -> None:
    if not (path := SHARED / "real" / "yeast_snf2.npz").exists():
        return
    yeast = np.load(path)
    counts, groups = yeast["counts"][yeast["counts"].any(axis=1)], yeast["strain"] != "WT"
    ours = LinearModelZ(groups, counts=True).fit_transform(counts)[:, 0]
    correlation = np.corrcoef(ours, in_r("voom", counts, groups)[1])[0, 1]
    print(f"Yeast counts: z correlates {correlation:.3f} with voom's")


if __name__ == "__main__":
    speed()
    memory()
    agreement_with_voom()
