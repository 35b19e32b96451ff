"""The one place that judges a sample before anything is fitted to it."""

from dataclasses import dataclass

from ..._findings import Finding, finding
from ..sample import Sample
from .piles import Pile, find_piles, infinite_pile
from .screening import suspect_input, unsigned_input
from .settings import RateSettings, Settings, null_of

LEAST_CASES = 200  # section 2: "at least in the hundreds"


@dataclass(frozen=True)
class Verdict:
    sample: Sample  # without what was set aside
    set_aside: tuple[Pile, ...]
    settings: Settings  # those asked for if `learnable`, else conservative ones
    learnable: bool
    findings: tuple[Finding, ...]


def judge(raw: Sample, settings: Settings) -> Verdict:
    piles, cleaned = find_piles(raw)
    as_it_is, null = settings.explicit, null_of(settings)
    sample = raw if as_it_is else cleaned
    findings = [pile.finding(raw.n, not as_it_is) for pile in piles] + infinite_pile(sample)
    learnable = sample.finite.n >= LEAST_CASES
    if not learnable and settings.needs_many_cases:
        code = "too-few-cases" if null is None or null.is_empirical else "too-few-cases-for-p0"
        findings.append(
            finding(code, "benjamini-hochberg", cases=sample.finite.n, needed=LEAST_CASES)
        )
    if null is not None and (suspect := suspect_input(sample)):
        findings.append(suspect)
        learnable = learnable and as_it_is
    if isinstance(settings, RateSettings) and not settings.is_local and settings.tail != "right":
        findings += unsigned_input(raw)
    return Verdict(
        sample,
        () if as_it_is else tuple(pile for pile in piles if pile.distorts_fit),
        settings if learnable else settings.conservative(),
        learnable,
        tuple(findings),
    )
