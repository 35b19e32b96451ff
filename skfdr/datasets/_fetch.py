"""The paper's two studies, from the R packages that publish them."""

from typing import Any

import numpy as np
from sklearn.utils import Bunch

from skfdr._optional import require
from skfdr.datasets._download import Folder, PinnedFile, cached_path
from skfdr.preprocessing import TwoSampleZ

_CRAN = "https://raw.githubusercontent.com/cran"
_PROSTATE = PinnedFile(
    folder_url=f"{_CRAN}/sda/e63199d889983ff06c3474cf1c09189a2f7d80d7/data",
    name="singh2002.rda",
    size=3_341_208,
    sha256="b9d09321644e79973bb0e0fbac519c55f5eca1356d1fa2c68d9e2116a48912e2",
)
_HIV = PinnedFile(
    folder_url=f"{_CRAN}/locfdr/e352dc53120198b595859854f19d4b069b62ac71/data",
    name="hivdata.rda",
    size=59_046,
    sha256="5bf0afd75b865a02712be2a78409180997bb9cbd28d84d8b00e745b649bcacda",
)


def fetch_prostate(
    *, data_home: Folder = None, download_if_missing: bool = True, mirror: str | None = None
) -> Bunch:
    """Load the prostate study of Singh et al. (2002): 6033 genes in 102 men.

    The file (3.3 MB) belongs to the R package sda (GPL-3). It is downloaded once, and its
    SHA-256 is checked at every call. Reading it needs the `datasets` extra.

    Parameters
    ----------
    data_home : path, optional
        The cache folder. By default the variable ``SKFDR_DATA``, or else ``~/skfdr_data``.
    download_if_missing : bool, default=True
        If False, raise an OSError instead of using the network.
    mirror : str, optional
        The URL of a folder that holds ``singh2002.rda``. By default the variable
        ``SKFDR_MIRROR``, or else a fixed commit on GitHub.

    Returns
    -------
    Bunch
        `X` (genes by arrays), `groups` ("cancer" or "healthy" for each array) and `z` (by (1.1),
        from the pooled t of cancer minus healthy).

    Examples
    --------
    >>> from skfdr.datasets import fetch_prostate
    >>> fetch_prostate().X.shape  # doctest: +SKIP
    (6033, 102)
    """
    study = _load(_PROSTATE, data_home, download_if_missing, mirror)
    X = np.array(study["x"], dtype=np.float64).T
    groups = np.array(list(study["y"]), dtype=str)
    z = TwoSampleZ(groups, reference="healthy").set_output(transform="default").fit_transform(X)
    return Bunch(X=X, groups=groups, z=z)


def fetch_hiv(
    *, data_home: Folder = None, download_if_missing: bool = True, mirror: str | None = None
) -> Bunch:
    """Load the HIV study of van't Wout et al. (2003): z-values of 7680 genes.

    The file (59 kB) belongs to the R package locfdr (GPL-2). It is downloaded once, and its
    SHA-256 is checked at every call. Reading it needs the `datasets` extra.

    Parameters
    ----------
    data_home, download_if_missing
        As in :func:`fetch_prostate`.
    mirror : str, optional
        The URL of a folder that holds ``hivdata.rda``, with the defaults of
        :func:`fetch_prostate`.

    Returns
    -------
    Bunch
        `z`, from the comparison of 4 HIV-positive with 4 HIV-negative subjects.

    Examples
    --------
    >>> from skfdr.datasets import fetch_hiv
    >>> fetch_hiv().z.shape  # doctest: +SKIP
    (7680,)
    """
    return Bunch(z=np.array(_load(_HIV, data_home, download_if_missing, mirror), dtype=np.float64))


def _load(
    file: PinnedFile, data_home: Folder, download_if_missing: bool, mirror: str | None
) -> Any:
    rdata = require("rdata", "datasets")
    path = cached_path(file, data_home, download_if_missing, mirror)
    return rdata.read_rda(path, default_encoding="ascii")[path.stem]
