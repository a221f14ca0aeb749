"""The pedrun model that stands in for each of JuPedSim's."""

from pedrun.config.models import MODELS

RECOMMENDED = "ahm"
# A name that is not among pedrun's models gets the recommended one.
JUPEDSIM_MODELS = {
    "CollisionFreeSpeedModel": "csm",
    "CollisionFreeSpeedModelV2": "csm",
    "CollisionFreeSpeedModelV3": "csm",
    "AnticipationVelocityModel": "avm",
    "GeneralizedCentrifugalForceModel": "gcfm",
    "SocialForceModel": "sfm",
}


def counterpart(name: str) -> str | None:
    """The pedrun model of the same kind, if there is one."""
    return own if (own := JUPEDSIM_MODELS.get(name)) in MODELS else None


def model_section(name: str) -> dict[str, str]:
    return {"type": name} | ({"preset": "calibrated"} if MODELS[name].calibrated else {})
