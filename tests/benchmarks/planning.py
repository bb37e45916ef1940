"""A sample size, against analysing every simulated data set in full."""

from functools import partial

from rmst_factorial import simulation as sim

from .work import report, seconds


def sample_size():
    scenario = sim.Scenario(
        [sim.PiecewiseExponential([hazard]) for hazard in (0.3, 0.27, 0.235, 0.21)],
        sim.AdministrativeCensoring(accrual=2, follow_up=3),
        n=1,
        tau=4,
        factors={"drug": ["placebo", "active"], "diet": ["usual", "new"]},
    )
    options, found = {"contrast": "terms", "rng": 1, "progress": False}, []

    def timed(function, *arguments):
        (time,) = seconds(lambda: found.append(function(*arguments, **options)), repeats=1)
        return time, found.pop()

    time, plan = timed(partial(sim.sample_size, hypothesis="drug", power=0.9), scenario)
    report(
        "2 x 2, a main effect at power 0.9, sample_size",
        f"{time:.1f} s, {plan.total} subjects, power {plan.power:.3f}",
    )
    time, rates = timed(sim.rejection_rates, scenario.with_n(plan.n))
    report(
        "that one size, every data set resampled",
        f"{time:.1f} s, power {rates.set_index('hypothesis')['rate']['drug']:.3f}",
    )
