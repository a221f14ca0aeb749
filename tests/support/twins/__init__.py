"""Slow float64 versions of the models, written from the papers and not from the kernels.

A model's module has `body`, `pair`, `wall` and `respond`. They take the model's settings as `p`,
one person as `me`, and everyone in sight as `others`. Pushes are per unit mass.
"""

from support.twins import ahm, avm, cfm, csm, gcfm, msfm, sfm

TWINS = {"gcfm": gcfm, "cfm": cfm, "csm": csm, "sfm": sfm, "msfm": msfm, "avm": avm, "ahm": ahm}
