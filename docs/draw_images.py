"""Draw the pictures of the README and the manual."""

from pathlib import Path

from rmst_factorial import RMSTANOVA, datasets

images = Path(__file__).with_name("images")
model = RMSTANOVA.from_formula(
    "Surv(time, event) ~ rx * sex", datasets.load_colon(), tau=1825, unit="days"
)
res = model.fit(rng=1)
labels = {"female": "Women", "male": "Men"}

gains = res.multiple_comparisons("dunnett", factor="rx", by="sex", control="Obs")
gains.plot(labels=labels).savefig(images / "forest.png", dpi=110)
curves = res.plot_survival(by="sex", times=[0, 730, 1460, 2190, 2920], labels=labels)
curves.savefig(images / "survival.png", dpi=110)
