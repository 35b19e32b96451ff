"""Tables as the tools wrote them. The z-values are worked out again with SciPy."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats


def signed(p, direction):
    return np.sign(direction) * stats.norm.isf(p / 2)


def limma_z(table):
    return signed(table["P.Value"], table["t"])


TABLES = {
    "deseq2_saureus_with_NA.csv": ({}, lambda t: t["stat"].where(t["pvalue"].notna())),
    "limma_voom_toptable.csv": ({}, limma_z),
    "limma_semicolon_decimal_comma.csv2": ({"sep": ";", "decimal": ","}, limma_z),
    "gwas_metal_glucose.tbl": ({"sep": "\t"}, lambda t: t["Zscore"]),
    "gwas_plink19_simulated_null.assoc": (
        {"sep": r"\s+"},
        lambda t: signed(t["P"], np.where(t["OR"] == 1, t["F_A"] - t["F_U"], t["OR"] - 1)),
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_is_scored_without_flags(run, shared, name):
    options, expected = TABLES[name]
    path = shared / "tables" / name
    outcome = run(path)
    assert_allclose(outcome.z, expected(pd.read_csv(path, **options)), atol=1e-8)
    typed = pd.read_csv(path, header=None, dtype=str, na_filter=False, **options)
    assert [row[:-3] for row in outcome.rows] == typed.to_numpy().tolist()
    assert "Hint" not in outcome.err


def test_simulated_null_genotypes_give_no_discovery(run, shared):
    outcome = run(shared / "tables" / "gwas_plink19_simulated_null.assoc")
    assert outcome.numbers("local_fdr").min() > 0.2
    assert "Warning" not in outcome.err


def test_a_mostly_nonnull_table_points_to_the_theoretical_null(run, shared):
    outcome = run(shared / "tables" / "deseq2_saureus_with_NA.csv")
    assert outcome.err.count("--null theoretical") == 1


def test_stacked_msstats_comparisons(run, shared):
    path = shared / "tables" / "msstats_iprg2015_comparisons.csv"
    assert "--group 'Label'" in run(path).err
    outcome = run(path, "--group", "Label")
    table = pd.read_csv(path)
    # The file's smallest p-values have lost digits to 1 - cdf.
    p = 2 * stats.t.sf(table["Tvalue"].abs(), table["DF"])
    assert_allclose(outcome.z, signed(p, table["log2FC"]), atol=1e-8)
    assert outcome.err.count("Null:") == 6


def test_a_workbook_with_three_contrasts(run, shared):
    path = shared / "tables" / "edger_proteomics_header_row6.xlsx"
    assert "'PValue_low_med', 'PValue_low_high', 'PValue_med_high'" in run(path).error
    outcome = run(path, "--p", "PValue_med_high", "--sign", "logFC_med_high")
    table = pd.read_excel(path, header=5)
    assert outcome.rows[0][:-3] == list(table)
    assert_allclose(outcome.z, signed(table["PValue_med_high"], table["logFC_med_high"]), atol=1e-8)
