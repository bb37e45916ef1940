"""The settings of each study, and the tests that are put to their data sets."""

import zlib
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from typing import Any

from . import designs

TUKEY = {"difference": {}}
SIDES = {
    "two-sided": {},
    "greater": {"alternative": "greater"},
    "less": {"alternative": "less"},
}
SCALES = {scale: {"scale": scale} for scale in ("difference", "ratio", "loss-ratio")}
ALL_METHODS = ("groupwise", "permutation", "wild", "asymptotic")


@dataclass(frozen=True)
class Setting:
    """A design, and families by name. Without `truth`, all cells are alike."""

    draw: partial
    families: dict = field(default_factory=lambda: TUKEY)
    methods: tuple = ("groupwise", "asymptotic")
    B: int = 499
    truth: Any = None

    @property
    def name(self):
        return ", ".join(f"{key}={_short(x)}" for key, x in self.draw.keywords.items())

    @property
    def seed(self):
        return zlib.crc32(self.name.encode())


def _short(value):
    if not isinstance(value, list):
        return value
    return (
        f"{len(value)} x {value[0]}"
        if len(set(value)) == 1
        else " + ".join(map(str, value))
    )


def events():
    """Rare events and unequal sizes."""

    def setting(sizes, risk, families, B=499, **options):
        return Setting(
            partial(designs.plain, sizes=sizes, risk=risk, **options),
            families,
            ALL_METHODS,
            B,
        )

    for sizes, risk in product(
        [[30, 30], [100, 100], [300, 30], [1000, 100], [600, 300]], [0.03, 0.1, 0.3]
    ):
        yield setting(sizes, risk, SIDES | {"loss-ratio": SCALES["loss-ratio"]})
    for sizes, shape in product([[15, 15], [100, 15], [300, 50]], [0.5, 1, 3]):
        yield setting(sizes, 0.8, SIDES, shape=shape, loss=0.5)
    several = {
        "tukey": {},
        "dunnett, greater": {"contrast": "dunnett", **SIDES["greater"]},
        "global": {"contrast": "terms"},
    }
    for sizes, risk in product([[40] * 4, [30, 60, 120, 240], [150] * 4], [0.1, 0.4]):
        yield setting(sizes, risk, several, B=1999, loss=0.3)
    for n in (40, 120):
        yield setting([n] * 8, 0.5, several, B=1699, loss=0.3)


def families():
    """Large families under a normal law, with enough events for the fit not to warn."""
    named = {name: {"contrast": name} for name in ("tukey", "grand-mean", "terms")}
    named["dunnett, greater"] = {"contrast": "dunnett", **SIDES["greater"]}
    named["loss-ratio"] = SCALES["loss-ratio"]
    for cells, n, risk in [
        (6, 150, 0.45),
        (6, 500, 0.1),
        (12, 90, 0.5),
        (12, 400, 0.5),
        (30, 100, 0.5),
    ]:
        draw = partial(designs.plain, sizes=[n] * cells, risk=risk)
        yield Setting(draw, named, ("asymptotic",))


def floor():
    """Far too few replicates for 190 hypotheses."""
    yield Setting(partial(designs.plain, sizes=[50] * 20, risk=0.6), methods=("groupwise",))


def covariates():
    for confounding, (n, columns) in product(
        [0, 0.7, 1.5], [(25, 2), (25, 6), (50, 2), (50, 10), (100, 5), (400, 10)]
    ):
        yield Setting(
            partial(designs.adjusted, n=n, columns=columns, confounding=confounding), SCALES
        )
    yield Setting(partial(designs.adjusted, n=100, columns=2, confounding=2.5), SCALES)
    yield Setting(partial(designs.adjusted, n=200, columns=2, censoring=1.5), SCALES)


def power():
    """The last cell is better. Coverage and power, with the covariates and without."""
    for n, columns, confounding, effect in [
        (25, 2, 0, 1),
        (50, 2, 0, 0.7),
        (50, 10, 0, 0.7),
        (100, 5, 0.7, 0.5),
        (400, 10, 0, 0.25),
    ]:
        draw = partial(
            designs.adjusted, n=n, columns=columns, confounding=confounding, effect=effect
        )
        yield Setting(
            draw, SCALES, ("groupwise", "unadjusted"), truth=designs.adjusted_truth(effect)
        )


def weights():
    for n, spread, informative in product([30, 100, 300], [0.5, 1, 1.5], [True]):
        yield Setting(
            partial(designs.weighted, n=n, spread=spread, informative=informative)
        )


def clusters():
    for count, unequal in product([5, 10, 20, 60], [False, True]):
        yield Setting(
            partial(
                designs.clustered, clusters=count, size=6, spanning=False, unequal=unequal
            )
        )
    for count, unequal in product([8, 15, 40, 160], [False, True]):
        yield Setting(
            partial(
                designs.clustered,
                clusters=count,
                size=max(4, 320 // count),
                spanning=True,
                unequal=unequal,
            )
        )


def entry():
    for n, at_start in product([40, 100, 300], [0.05, 0.2, 0.5]):
        yield Setting(partial(designs.delayed, n=n, at_start=at_start))


def causes():
    families = {"both causes": {}, "first cause": {"cause": "1"}}
    for n, share in product([25, 50, 100, 200], [0.4, 0.08]):
        yield Setting(
            partial(designs.competing, n=n, share=share),
            families,
            ("groupwise", "permutation", "asymptotic"),
            999,
        )


def band():
    """Dunnett's comparisons at the default 40 horizons."""
    families = {"band": {"contrast": "dunnett", "band": True}}
    for sizes, risk in [
        ([40] * 3, 0.7),
        ([100] * 3, 0.5),
        ([300, 60], 0.5),
        ([400] * 3, 0.3),
    ]:
        yield Setting(
            partial(designs.plain, sizes=sizes, risk=risk, loss=0.3),
            families,
            ("groupwise",),
        )
    yield Setting(
        partial(designs.adjusted, n=60, columns=2),
        {"band": families["band"] | {"taus": [0.5, 0.75, 1]}},
        ("groupwise",),
    )
    milestones = {"band": families["band"] | {"taus": [0.4, 0.7, 1]}}
    for n in (150, 400):
        yield Setting(partial(designs.plain, sizes=[n] * 3, risk=0.6, loss=0.3), milestones)


STUDIES = {
    study.__name__: study
    for study in (
        events,
        families,
        floor,
        covariates,
        power,
        weights,
        clusters,
        entry,
        causes,
        band,
    )
}
