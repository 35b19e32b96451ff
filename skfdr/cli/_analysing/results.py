"""The rates of a result table: a fit to the z-values of each group."""

from collections.abc import Callable

import numpy as np

from skfdr import LocalFDR, TailFDR
from skfdr.cli._analysing.analysis import Analysis, Fit, Remark, Settings, as_remark, collecting
from skfdr.cli._progress import progress_bar
from skfdr.cli._reading.numbers import Floats
from skfdr.cli._recognising.conversion import Converted, to_z_values
from skfdr.cli._recognising.evidence import Evidence
from skfdr.cli._recognising.groups import Group
from skfdr.cli._vocabulary import OUTPUT_COLUMNS


def analyse_results(evidence: Evidence, settings: Settings) -> Analysis:
    """Fit every group. One that fails is left unscored."""
    with progress_bar("Fitting", len(evidence.groups), unit="groups") as progress:

        def convert(group: Group) -> Converted:
            progress.update()
            return to_z_values(evidence, group)

        return analyse_groups(len(evidence.lines), evidence.groups, convert, settings)


def analyse_groups(
    n_rows: int, groups: list[Group], convert: Callable[[Group], Converted], settings: Settings
) -> Analysis:
    """Fit the z-values that `convert` gives for each group."""
    z, local_fdr, tail_fdr = scores = np.full((3, n_rows), np.nan)
    fits = []
    for group in groups:
        converted = convert(group)
        z[group.rows] = converted.z
        remarks: list[Remark] = [*converted.cautions]
        try:
            with collecting() as noticed:
                model, local_fdr[group.rows], tail_fdr[group.rows] = _fit(converted, settings)
            # What a fit says of a filtered table is a symptom, and its remedies would mislead.
            if not any(each.code == "filtered-table" for each in remarks):
                remarks += noticed
        except ValueError as error:
            model, remarks = None, [as_remark(error), *remarks]
        fits.append(Fit(group, converted.method, converted.tail, model, remarks))
    return Analysis(dict(zip(OUTPUT_COLUMNS, scores, strict=True)), fits, settings)


def _fit(converted: Converted, settings: Settings) -> tuple[LocalFDR, Floats, Floats]:
    z, model = converted.z, settings.estimator(converted.tail)
    local_fdr = model.fit_transform(z)
    with collecting():  # The same null on the same data would say the same again.
        tail_fdr = TailFDR(null=model.null, tail=model.tail).fit_transform(z)
    return model, local_fdr, tail_fdr
