"""From a scenario's [stochastic] section to a fault ready to radiate."""

from dataclasses import fields, replace
from typing import Any

from shakemap_fvg.base.errors import InputError, located
from shakemap_fvg.motion.spectrum import Attenuation, Spreading
from shakemap_fvg.motion.stochastic.fault import Fault
from shakemap_fvg.motion.stochastic.parameters import (
    AMPLIFICATIONS,
    REGIONS,
    Asperity,
    Parameters,
    Slip,
)
from shakemap_fvg.readers.ruptures.read import read_source
from shakemap_fvg.readers.ruptures.slip import read_slip
from shakemap_fvg.scenario import Scenario
from shakemap_fvg.scenario.stochastic import StochasticSection
from shakemap_fvg.source.rupture import Rupture


def build_fault(scenario: Scenario, rupture: Rupture) -> Fault:
    given = scenario.stochastic
    named = REGIONS[given.attenuation]
    changes: dict[str, Any] = {
        field.name: value
        for field in fields(Parameters)
        if (value := getattr(given, field.name)) is not None
    }
    changes |= {"attenuation": _attenuation(given, named.attenuation), "slip": _slip(scenario)}
    if isinstance(given.amplification, str):
        changes["amplification"], vs30 = AMPLIFICATIONS[given.amplification]
        changes.setdefault("reference_vs30", vs30)
    elif given.amplification:
        changes["amplification"] = tuple(map(tuple, given.amplification))
    if given.kappa_slopes_s_km:
        changes["kappa_slopes_s_km"] = tuple(given.kappa_slopes_s_km)
        changes["kappa_hinges_km"] = tuple(given.kappa_hinges_km or ())
    fault = Fault(rupture, replace(named, **changes))
    with located(scenario.source_file):
        len(fault.subfaults)
    return fault


def _attenuation(given: StochasticSection, named: Attenuation) -> Attenuation:
    changes = given.model_dump(include={"q0", "q_exponent"}, exclude_none=True)
    for law in ("spreading", "spreading_to_1_hz"):
        if exponents := getattr(given, f"{law}_exponents"):
            hinges_km = getattr(given, f"{law}_hinges_km") or ()
            changes[law] = Spreading(tuple(hinges_km), tuple(exponents))
    return replace(named, **changes)


def _slip(scenario: Scenario) -> Slip:
    given, source = scenario.stochastic, scenario.rupture
    if given.slip == "rupture":
        if source.file and (slip := read_source(source.file, source.fault).slip):
            return slip
        problem = (
            "the rupture comes with no slip. Give an .fsp file as its file, or choose another."
        )
        raise InputError(problem, scenario.source_file, "stochastic.slip")
    if given.slip_file:
        return read_slip(given.slip_file)
    if isinstance(given.slip, list):
        return tuple(
            Asperity(tuple(a.along_strike), tuple(a.down_dip), a.weight) for a in given.slip
        )
    named: Slip = given.slip
    return named
