"""Compiles the loop and all models into the cache, so that later work need not wait for them."""

from concurrent.futures import ProcessPoolExecutor
from itertools import repeat

from pedrun.config.models import MODELS
from pedrun.engine.outcome import compile_model


def compile_all():
    first, *others = (model(type=name) for name, model in MODELS.items())
    with ProcessPoolExecutor(1) as pool:  # the loop takes about as long as all the models
        rest = pool.map(compile_model, others, repeat(False))
        compile_model(first)
        list(rest)


if __name__ == "__main__":
    compile_all()
