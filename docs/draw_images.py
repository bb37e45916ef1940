"""Draw the pictures of the README and the user guide."""

from pathlib import Path

from rmst_factorial import RMSTANOVA, datasets

images = Path(__file__).with_name("images")
model = RMSTANOVA.from_formula(
    "Surv(time, event) ~ rx * sex", datasets.load_colon(), tau=1825
)
res = model.fit(rng=1)
gains = res.multiple_comparisons("dunnett", factor="rx", by="sex", control="Obs")
gains.plot().savefig(images / "forest.png", dpi=110)
res.plot_survival().savefig(images / "survival.png", dpi=110)
