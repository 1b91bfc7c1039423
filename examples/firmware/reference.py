"""What counter.c should compute, in Python, for `stepbench diff`."""

import numpy as np

from stepbench.algorithms import Algorithm, Signal, Steps


class Reference(Algorithm):
    """Rises above a threshold that follow a dip below the mean, in the firmware's whole numbers."""

    rate_hz = 25.0

    threshold_mg: int = 50
    min_interval_samples: int = 7

    def detect(self, signal: Signal) -> Steps:
        acc_mg = (1000 * signal.acc_g.astype(np.float32).clip(-32, 32)).astype(int)
        magnitude_mg = np.linalg.norm(acc_mg, axis=1).astype(int).tolist()
        motion_mg = np.subtract(_exponential_mean(magnitude_mg, 2), _exponential_mean(magnitude_mg, 16))
        steps: list[int] = []
        armed = False
        for sample, value_mg in enumerate(motion_mg):
            armed = armed or value_mg < 0
            rested = not steps or sample - steps[-1] >= self.min_interval_samples
            if armed and rested and value_mg > self.threshold_mg:
                steps.append(sample)
                armed = False
        return Steps.at(np.array(steps) / signal.rate_hz)


def _exponential_mean(values: list[int], samples: int) -> list[int]:
    total, means = values[0] * samples, []
    for value in values:
        total += value - total // samples
        means.append(total // samples)
    return means
