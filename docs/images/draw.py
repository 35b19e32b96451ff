"""Draw the manual's pictures: python docs/images/draw.py"""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from skfdr import (
    CentralMatchingNull,
    CovariateFDR,
    GeneScorer,
    LocalFDR,
    MixtureDensity,
    TruncatedNormalNull,
    display,
)
from skfdr.datasets import fetch_prostate, make_two_groups

study = make_two_groups(5000, random_state=0)
model = LocalFDR().fit(study.z)
prostate = fetch_prostate()
scorer = GeneScorer(prostate.groups, reference="healthy").fit(prostate.X)
PICTURES = {
    "overview": (model, display.HistogramDisplay, display.FDRDisplay),
    "null": (model, display.CentralMatchDisplay, display.NullQQDisplay),
    "power": (model, display.PowerDisplay, display.SampleSizeDisplay),
    "prostate": (scorer, display.HistogramDisplay, display.FDRDisplay),
}
for name, (fitted, *displays) in PICTURES.items():
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    for each, ax in zip(displays, figure.subplots(1, 2), strict=True):
        each.from_estimator(fitted, ax=ax)
    figure.savefig(Path(__file__).with_name(f"{name}.png"), dpi=100)

figure = Figure(figsize=(10, 3.4), layout="constrained")
left, right = figure.subplots(1, 2)
for name, growth in ("weak", -0.3), ("middling", 0), ("strong", 0.5):
    fit = LocalFDR().fit(study.z + growth * study.effect)
    display.PowerDisplay.from_estimator(fit, ax=left, name=name)
for name, null in ("matched", CentralMatchingNull()), ("truncated", TruncatedNormalNull(2)):
    fit = LocalFDR(MixtureDensity(df=7), null).fit(study.z)
    display.InfluenceDisplay.from_estimator(fit, ax=right, name=name, z=3)
figure.savefig(Path(__file__).with_name("overlays.png"), dpi=100)

rng = np.random.default_rng(0)
rank = rng.random(20_000)
real = rng.random(20_000) < 0.4 * rank**3
table = pd.DataFrame({"z": rng.normal(2.5 * real), "baseMean": 10 ** (4 * rank)})
figure = Figure(figsize=(7, 3.6), layout="constrained")
display.CutoffDisplay.from_estimator(CovariateFDR().fit(table), table, ax=figure.subplots())
figure.savefig(Path(__file__).with_name("cutoff.png"), dpi=100)
