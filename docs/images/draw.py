"""Draw the manual's pictures: python docs/images/draw.py"""

from pathlib import Path

from matplotlib.figure import Figure

from skfdr import CentralMatchingNull, LocalFDR, MixtureDensity, TruncatedNormalNull, display
from skfdr.datasets import make_two_groups

study = make_two_groups(5000, random_state=0)
model = LocalFDR().fit(study.z)
PICTURES = {
    "overview": [display.HistogramDisplay, display.FDRDisplay],
    "null": [display.CentralMatchDisplay, display.NullQQDisplay],
    "power": [display.PowerDisplay, display.SampleSizeDisplay],
}
for name, displays in PICTURES.items():
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    for each, ax in zip(displays, figure.subplots(1, 2), strict=True):
        each.from_estimator(model, ax=ax)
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
