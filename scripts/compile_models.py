"""Compiles the loop and all models into the cache, so that later work need not wait for them."""

from pedrun.config.models import MODELS
from pedrun.engine.outcome import compile_model


def compile_all():
    for name, model in MODELS.items():
        compile_model(model(type=name))


if __name__ == "__main__":
    compile_all()
