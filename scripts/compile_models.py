"""Compiles all models into the cache, side by side, so that later work need not wait for them."""

from concurrent.futures import ProcessPoolExecutor

from pedrun.running.cores import usable_cores
from pedrun.running.single import compile_model
from pedrun.settings.models import MODELS


def compile_named(name):
    compile_model(MODELS[name](type=name))


def compile_all():
    with ProcessPoolExecutor(min(usable_cores(), len(MODELS))) as pool:
        list(pool.map(compile_named, MODELS))


if __name__ == "__main__":
    compile_all()
