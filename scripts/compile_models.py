"""Compiles all models into the cache, side by side, so that later work need not wait for them."""

from concurrent.futures import ProcessPoolExecutor

from pedrun.config.models import MODELS
from pedrun.engine.outcome import compile_model
from pedrun.sweeps.cores import usable_cores


def compile_named(name):
    compile_model(MODELS[name](type=name))


def compile_all():
    with ProcessPoolExecutor(min(usable_cores(), len(MODELS))) as pool:
        list(pool.map(compile_named, MODELS))


if __name__ == "__main__":
    compile_all()
