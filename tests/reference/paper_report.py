"""Set simulated rates beside the paper's, as a report, data files and a picture."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rmst_factorial.simulation import paper_scenario

HERE = Path(__file__).parent
PAPER_RUNS = 5000
SETTING = ["family", "hypothesis", "survival", "censoring"]
COLOURS = {"small": "#D55E00", "medium": "#56B4E9", "large": "#009E73"}


def censoring_rates():
    """The paper's censoring rates and ours, in the same shape."""
    paper = pd.read_csv(HERE / "paper_censoring.csv", index_col=[0, 1, 2])
    ours = [
        paper_scenario(s, c, delta=delta).censoring_rates for delta, s, c in paper.index
    ]
    return paper, pd.DataFrame(ours, index=paper.index)


def powers(rates):
    """Each of the paper's powers with ours, and their difference in standard errors."""
    paper = pd.read_csv(HERE / "paper_power.csv").melt(SETTING, None, "procedure", "paper")
    both = paper.merge(rates[rates["measure"] == "local"], on=[*SETTING, "procedure"])
    pooled = (PAPER_RUNS * both["paper"] + both["runs"] * both["rate"]) / (
        PAPER_RUNS + both["runs"]
    )
    error = np.sqrt(pooled * (1 - pooled) * (1 / PAPER_RUNS + 1 / both["runs"]))
    return both.assign(z=(both["rate"] - both["paper"]) / error)


def markdown(frame):
    frame = frame.reset_index()
    rows = [frame.columns, ["---"] * frame.shape[1], *frame.to_numpy()]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)


def write(power, errors, folder):
    paper, ours = censoring_rates()
    both = powers(power)
    both = both.rename(columns={"rate": "ours"})
    options = {"float_format": "%.3f", "lineterminator": "\n"}
    both.set_index([*SETTING, "procedure"])[["ours", "paper"]].to_csv(
        folder / "paper_power.csv", **options
    )
    sides = {"ours": ours, "paper": paper}
    pd.DataFrame(
        {name: x.rename_axis(columns="group").stack() for name, x in sides.items()}
    ).to_csv(folder / "paper_censoring.csv", **options)
    errors = errors[errors["measure"] == "fwer"].assign(percent=lambda x: 100 * x["rate"])
    spread = errors.groupby(["procedure", "size"], sort=False)["percent"].agg(
        lambda x: f"{x.mean():.1f} ({x.min():.1f} to {x.max():.1f})"
    )
    mean_z = both.pivot_table("z", SETTING[2:], "procedure", margins=True, sort=False)
    parts = [
        "Censoring rates, ours / the paper's: at most "
        f"{abs(ours - paper).max(axis=None):.4f} apart",
        f"Power, ours / the paper's: {(both['z'].abs() <= 3).sum()} of {len(both)} "
        f"within three standard errors; z has mean {both['z'].mean():.2f}, SD "
        f"{both['z'].std():.2f} and largest size {both['z'].abs().max():.2f}",
        "Mean z",
        markdown(mean_z.round(2)),
        "Family-wise error in percent: mean (range) over settings and families",
        markdown(spread.unstack(sort=False)[list(COLOURS)]),
    ]
    (folder / "report.md").write_text("\n\n".join(parts) + "\n")
    plot_errors(errors).savefig(folder / "error_rates.png", dpi=110)
    print(f"Wrote report.md, two CSV files and error_rates.png to {folder}")


def plot_errors(errors):
    figure = Figure(figsize=(9, 4.4), layout="constrained")
    ax = figure.subplots()
    procedures = errors.groupby("procedure")["percent"].mean().sort_values().index
    for index, (size, colour) in enumerate(COLOURS.items()):
        groups = errors[errors["size"] == size].groupby("procedure")["percent"]
        boxes = ax.boxplot(
            [groups.get_group(procedure) for procedure in procedures],
            positions=np.arange(len(procedures)) + 0.26 * (index - 1),
            widths=0.22,
            patch_artist=True,
            boxprops={"facecolor": colour},
            medianprops={"color": "black"},
            flierprops={"markersize": 2.5},
        )
        boxes["boxes"][0].set_label(f"{60 * 2**index} subjects")
    half = 196 * np.sqrt(0.05 * 0.95 / errors["runs"].iloc[0])
    ax.axhspan(
        5 - half,
        5 + half,
        color="0.88",
        zorder=0,
        label="95% range of an exact 5% test",
    )
    ax.set_xticks(range(len(procedures)), [name.replace("_", "\n") for name in procedures])
    ax.set(
        ylabel="Family-wise error (%)",
        ylim=(0, None),
        xlim=(-0.55, len(procedures) - 0.45),
    )
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, loc="upper left")
    return figure
