"""Analyse the colon cancer trial: the whole design, then each treatment against none."""

from rmst_factorial import RMSTANOVA, datasets

formula = "Surv(time, event) ~ rx * sex"
model = RMSTANOVA.from_formula(formula, datasets.load_colon(), tau=1825, unit="days")
res = model.fit(rng=1)
print(res.summary(), end="\n\n")
gains = res.multiple_comparisons("dunnett", factor="rx", by="sex", control="Obs")
print(gains.report(labels={"female": "Women", "male": "Men"}))
