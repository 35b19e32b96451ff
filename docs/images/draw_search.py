"""Draw the picture of a grid search: python docs/images/draw_search.py"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from skfdr import LocalFDRCV
from skfdr.datasets import make_two_groups

COLOURS = {4: "#E69F00", 7: "#0072B2", 14: "#009E73"}
X0 = np.array([1.25, 1.5, 2.0, 2.5, 3.0, 3.5])

z = make_two_groups(5000, random_state=0).z
search = LocalFDRCV(param_grid={"density__df": list(COLOURS), "null__x0": list(X0)}).fit(z)
results = search.cv_results_
shortfall = results["mean_test_score"] - results["mean_test_score"].max()
# Candidates stand a little apart, so that their bars do not hide each other.
x = np.concatenate([X0 + offset for offset in (-0.04, 0, 0.04)])

figure = Figure(figsize=(10, 3.6), layout="constrained")
scores, counts = figure.subplots(1, 2)
for df, colour in COLOURS.items():
    rows = np.flatnonzero(results["param_density__df"] == df)
    style = {"color": colour, "marker": "o", "markersize": 4, "label": f"df = {df}"}
    scores.errorbar(x[rows], shortfall[rows], results["paired_se_test_score"][rows], **style)
    counts.plot(x[rows], results["n_discoveries"][rows], **style)
for ax, values, label in (
    (scores, shortfall, "score, less the top score"),
    (counts, results["n_discoveries"], "discoveries at fdr \N{LESS-THAN OR EQUAL TO} 0.2"),
):
    chosen = x[search.best_index_], values[search.best_index_]
    ax.plot(*chosen, "ko", markersize=12, fillstyle="none", label="chosen")
    ax.set(xlabel="x0: cases between -x0 and x0 are taken for null", ylabel=label)
counts.legend()
figure.savefig(Path(__file__).with_name("search.png"), dpi=100)
