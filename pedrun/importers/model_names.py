"""The pedrun model that stands in for each of JuPedSim's."""

from pedrun.config.models import MODELS

RECOMMENDED = "ahm"
# Any other model gets the recommended one.
JUPEDSIM_MODELS = {
    "CollisionFreeSpeedModel": "csm",
    "CollisionFreeSpeedModelV2": "csm",
    "CollisionFreeSpeedModelV3": "csm",
    "AnticipationVelocityModel": "avm",
    "GeneralizedCentrifugalForceModel": "gcfm",
    "SocialForceModel": "sfm",
}


def model_section(name: str) -> dict[str, str]:
    return {"type": name} | ({"preset": "calibrated"} if MODELS[name].calibrated else {})
