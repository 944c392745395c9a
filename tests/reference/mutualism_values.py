"""Print the mutualism chapter's reference values: ``python -m tests.reference.mutualism_values``.

Each replicate is as long as the chapter's, so that a statistic has the same bias in both.
"""

import numpy as np

from ecolib.measures import estimate, surrogate, wolf_lyapunov
from tests.reference.mutualism import simulate


def report(name, values):
    result = estimate(values)
    print(f"{name}: {result} (n = {result.samples}, s.d. {np.std(values, ddof=1):.2g})", flush=True)


def densities(seed, replicates, duration=4000, **model):
    run = simulate(
        duration, seed=seed, replicates=replicates, burn_in=20, sample_interval=1, **model
    )
    return run["x"], run["y"]


def wolf(series, scale=None):
    return wolf_lyapunov(series, delay=2, evolve=10, scale_limits=(0.01, 0.1), scale=scale)


def independent_noise():
    x, y = densities(1, 768)
    ratio = y / x
    report("fluctuations", x.std(axis=1) / x.mean(axis=1))
    pieces = ratio.reshape(len(ratio), 10, -1)
    report("variance-strong", np.log(ratio.var(axis=1)) - np.log(pieces.var(axis=2)).mean(axis=1))
    report("tail", 100 * (np.maximum(ratio, 1 / ratio) > 20).mean(axis=1) / 2)
    report("wolf-species", [wolf(series) for series in x])
    report("shuffled", [wolf(surrogate(series, seed=i)) for i, series in enumerate(x)])


def correlated_noise():
    x, y = densities(2, 256, correlation=0.8)
    report("cloud", [np.corrcoef(pair)[0, 1] for pair in zip(x, y, strict=True)])
    report("steadier", np.log(y / x).var(axis=1))


def nearly_shared_noise():
    x, y = densities(3, 192, correlation=0.99)
    report("wolf-ratio", [wolf(b / a, a.std()) for a, b in zip(x, y, strict=True)])
    report("wolf-own-scale", [wolf(ratio) for ratio in y / x])


def weak_noise():
    x, y = densities(4, 512, duration=1000, noise=0.1)
    report("variance-weak", (y / x).var(axis=1))


def true_exponent():
    run = simulate(1000, seed=5, replicates=512, burn_in=20, sample_interval=1000, tangent=True)
    report("chaos", run["exponent"])


if __name__ == "__main__":
    independent_noise()
    correlated_noise()
    nearly_shared_noise()
    weak_noise()
    true_exponent()
