"""Models trained on the synthetic exercises, once for each test process."""

from functools import cache

from kinerep.training.train import train
from support.signals import small_dataset


@cache
def small_model(kind="logistic", count=False, sensors=1):
    return train(small_dataset(sensors=sensors), model=kind, count=count, validate=False)
