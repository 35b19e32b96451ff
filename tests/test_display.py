import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.pipeline import make_pipeline

from skfdr import CentralMatchingNull, LocalFDR, TailFDR, ZValues, display
from tests.helpers import draw, quiet_fit

STUDIES = {
    "outliers": (LocalFDR(), np.append(draw(0), [50, 50, -50, np.inf])),
    "paper's": (LocalFDR(null=CentralMatchingNull()), np.append(draw(0), [50, -50])),
    "no signal": (LocalFDR(), draw(0, share=0)),
    "tiny": (LocalFDR(tail="right"), draw(0, 12)),
}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.mark.parametrize("name", display.__all__)
@pytest.mark.parametrize("study", STUDIES)
def test_every_display_is_labelled_and_readable(name, study):
    model, z = STUDIES[study]
    ax = pyplot.subplots()[1]
    drawn = getattr(display, name).from_estimator(quiet_fit(model, z), z, ax=ax)
    drawn.figure_.canvas.draw()
    assert drawn.ax_ is ax
    assert ax.get_xlabel()
    assert ax.get_ylabel()
    assert drawn.artists_ or "No nonnull" in ax.texts[0].get_text()
    assert np.abs(ax.get_xlim()).max() < 12


def test_what_is_drawn_is_the_fit():
    model, z = STUDIES["outliers"]
    model.fit(z)
    histogram = display.HistogramDisplay.from_estimator(model)
    assert_allclose(histogram.counts, np.histogram(z, histogram.edges)[0])
    assert "1 further left, 3 further right" in histogram.ax_.get_xlabel()
    x, y = display.FDRDisplay.from_estimator(model, level=None).artists_["local fdr"].get_data()
    assert_allclose(y, model.transform(x))
    secant = display.TangentSecantDisplay.from_estimator(model, z=3).point
    assert secant[1] / secant[0] == pytest.approx(
        TailFDR(tail="right", cdf="fitted").fit(z).transform([3])[0], 1e-3
    )
    qq = display.NullQQDisplay.from_estimator(model)
    null = stats.norm(model.null_.delta_, model.null_.sigma_)
    assert_allclose([qq.expected[2], qq.observed[2]], [null.ppf(2.5 / len(z)), np.sort(z)[2]])


def test_pipelines_and_columns():
    frame = pd.DataFrame({"a": draw(0), "b": 0.7 * draw(1)})
    pipeline = make_pipeline(ZValues(), LocalFDR()).set_output(transform="pandas").fit(frame)
    assert "0.7" in display.CentralMatchDisplay.from_estimator(pipeline, column="b").null_label
    with pytest.raises(ValueError, match=r"\['a', 'b'\]"):
        display.PowerDisplay.from_estimator(pipeline)
