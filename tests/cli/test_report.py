import base64
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from skfdr.cli._writing import report as _report


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.texts = [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture
def report(score, tmp_path):
    def report(table, *flags, **options):
        outcome = score(table, "--report", tmp_path / "report.html", *flags, **options)
        assert outcome.status == 0, outcome.err
        return outcome, Page((tmp_path / "report.html").read_text(encoding="utf-8"))

    return report


def test_the_page_holds_the_verdict_plots_top_genes_and_settings(report, limma):
    outcome, page = report(limma, "--threshold", "0.15")
    fdr = outcome.numbers("local_fdr")
    assert f"{np.sum(fdr <= 0.15)} of 600 rows stand out" in "".join(page.texts)
    assert page.texts[page.texts.index("--threshold") + 1] == "0.15"
    genes = limma["gene"].tolist()
    listed = [genes.index(text) for text in page.texts if text in genes]
    assert fdr[listed].tolist() == sorted(fdr)[:20]
    assert len(page.links) == 4
    for link in page.links:
        assert base64.b64decode(link.removeprefix("data:image/png;base64,")).startswith(b"\x89PNG")


def test_users_text_is_escaped(report, limma, monkeypatch):
    monkeypatch.setattr(_report, "MAX_PLOTTED_GROUPS", 0)
    limma["gene"] = "<script>" + limma["gene"]
    table = pd.concat([limma.assign(**{"<u>": label}) for label in ("<b>", "a&amp;b")])
    _, page = report(table, "--group", "<u>", name="<i>.csv")
    assert not {"script", "u", "b", "i"} & set(page.tags)
    assert {"<script>g0", "<u> = a&amp;b", "skfdr: <i>.csv"} <= set(page.texts)


def test_a_study_with_no_signal_says_so(report):
    _, page = report({"z": stats.norm.ppf(np.arange(0.5, 1000) / 1000)})
    assert "None of the 1,000 rows stands out" in "".join(page.texts)


def test_a_warning_qualifies_the_verdict(report, study):
    outcome, page = report({"z": study.z[-40:]})
    assert "Read the warnings" in "".join(page.texts)
    assert outcome.err.partition("Warning:")[2].splitlines()[0].strip() in page.texts
