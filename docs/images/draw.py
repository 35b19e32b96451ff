"""Draw the manual's pictures: python docs/images/draw.py"""

from pathlib import Path

from matplotlib.figure import Figure

from skfdr import LocalFDR, display
from skfdr.datasets import make_two_groups

model = LocalFDR().fit(make_two_groups(5000, random_state=0).z)
PICTURES = {
    "overview": [display.HistogramDisplay, display.FDRDisplay],
    "null": [display.CentralMatchDisplay, display.NullQQDisplay],
    "power": [display.PowerDisplay, display.ProjectionDisplay],
}
for name, displays in PICTURES.items():
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    for each, ax in zip(displays, figure.subplots(1, 2), strict=True):
        each.from_estimator(model, ax=ax)
    figure.savefig(Path(__file__).with_name(f"{name}.png"), dpi=100)
