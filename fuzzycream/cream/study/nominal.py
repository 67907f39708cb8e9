"""Sampling the nominal values of a task's steps."""

import numpy as np

from fuzzycream.cream.assessment.figures import Figures
from fuzzycream.cream.cognition import FAILURE_TYPES
from fuzzycream.cream.study.quantify import NORMAL_95TH, NumbersOfStep, StepNumbers, Task
from fuzzycream.cream.study.steps import Step


def with_sampled_nominals(generator: np.random.Generator, count: int) -> NumbersOfStep:
    """How to quantify a step in `count` contexts, with its nominal value drawn for each.

    The draw is lognormal about the nominal value. Steps of one failure type share it, since they
    rest on the same figure. A sample is no median, so it is never converted to a mean.
    """
    draws = generator.standard_normal((len(FAILURE_TYPES), count))
    normals = dict(zip(FAILURE_TYPES, draws, strict=True))

    def numbers_of_step(task: Task, step: Step, figures: Figures) -> StepNumbers:
        nominal = task.nominals[step.id]
        factor = task.factor(step, figures)
        median = nominal * factor
        sigma = np.log(task.error_factor_at(step, median)) / NORMAL_95TH
        sample = np.zeros(count)
        for code, share in task.failure_shares(step).items():
            own_median = nominal * share * task.failure_factor(step, code, figures)
            sample += own_median * np.exp(sigma * normals[code])
        return StepNumbers.of(factor, median, None, sample)

    return numbers_of_step
