"""The twin for a name: a built-in one, or one that is made from the user's own model file."""

from daq.common.errors import InputError
from daq_drivers.catalogue import find_model, models
from daq_drivers.model import Model, Serial
from daq_sim import Twin, twin_ids
from daq_sim.options import parse_spec
from daq_sim.tailoring import OwnModel


def twin_for(spec: str) -> Twin:
    """From text such as `hp-34401a,value=10` or `my-meter.toml,noise=2e-5`. Raises SimError or InputError."""
    model, options = parse_spec(spec)
    return twin_named(model, options)


def twin_named(name: str, options: dict[str, object]) -> Twin:
    if name.lower() in twin_ids():
        return Twin(name, **options)
    try:
        model = find_model(name)
    except InputError as error:
        if "There is no model" not in str(error) or name.lower().endswith(".toml"):
            raise
        return Twin(name, **options)  # which names the nearest twin
    like, serial, identity = _nearest(model), model.serial or Serial(), model.identity
    request = like.options.get("request")
    own = OwnModel(
        name=name,
        like=like.id,
        functions=model.functions,
        identity=(identity.maker.pattern if identity.maker else "", identity.model.pattern) if identity else None,
        options={
            key: value for key, value in model.options.items() if like.options.get(key) != value or key == "channels"
        },
        usual_request=request if isinstance(request, str) else None,
        lines={"dtr": serial.dtr, "rts": serial.rts},
    )
    return Twin(own, **options)


def _nearest(model: Model) -> Model:
    """Of the built-in models with its protocol, the one whose options differ least."""

    def distance(other: Model) -> tuple[int, bool, int]:
        unlike = sum(other.options.get(key) != value for key, value in model.options.items())
        spare = len(other.options.keys() - model.options.keys()) + (other.functions != model.functions)
        is_asked_alike = ("pulse" in other.options) == ("pulse" in model.options)
        return unlike + (not is_asked_alike), bool(spare) and not other.id.startswith("generic"), spare

    twins = set(twin_ids())
    akin = [other for other in models(lambda _: None) if other.protocol == model.protocol and other.id in twins]
    if not akin:
        raise InputError(
            f"No twin speaks the protocol {model.protocol}. If a built-in twin sends what it expects, use that: "
            f"sim:generic-scpi --model {model.origin}"
        )
    return min(akin, key=distance)
