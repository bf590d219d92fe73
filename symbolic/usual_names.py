"""What tables call the shared quantities. Where two have a name in common, the unit decides."""


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


DIAMETER = _names(
    "diameter, dia, diam, inside diameter, inner diameter, internal diameter, inside dia, "
    "inner dia, internal dia, ID, pipe ID, tube ID, pipe diameter, pipe dia, pipe inside "
    "diameter, pipe inner diameter, pipe internal diameter, bore, pipe bore"
)
ROUGHNESS = _names(
    "roughness, absolute roughness, abs roughness, wall roughness, pipe roughness, surface "
    "roughness, epsilon, ε, k, ks, e"
)
VOLUME_FLOW = _names(
    "flow, flow rate, flowrate, volume flow, volume flow rate, volumetric flow, volumetric "
    "flow rate, vol flow, discharge"
)
MASS_FLOW = _names(
    "mass flow, mass flow rate, mass flowrate, mass rate, flow, flow rate, flowrate, mdot"
)
VELOCITY = _names("velocity, mean velocity, flow velocity")
REYNOLDS_NUMBER = _names("Reynolds, Reynolds number, Reynolds no")
FRICTION_FACTOR = _names("friction factor, Darcy friction factor")
TEMPERATURE = _names(
    "temperature, temp, fluid temperature, fluid temp, water temperature, water temp, "
    "operating temperature, operating temp"
)
PRESSURE = _names("pressure, absolute pressure, line pressure, operating pressure")
INLET_PRESSURE = _names("inlet pressure, upstream pressure, supply pressure")
DENSITY = _names(
    "density, fluid density, liquid density, mass density, dens, ρ, specific gravity, SG, sp "
    "gr, relative density"
)
DYNAMIC_VISCOSITY = _names(
    "viscosity, visc, fluid viscosity, dynamic viscosity, dyn viscosity, dyn visc, absolute "
    "viscosity, μ"
)
KINEMATIC_VISCOSITY = _names(
    "viscosity, visc, fluid viscosity, kinematic viscosity, kin viscosity, kin visc, ν"
)
GRAVITY = _names("gravity, acceleration of gravity")
LOSS_COEFFICIENT = _names("loss coefficient, resistance coefficient, K factor, K value")
PRESSURE_LOSS = _names("pressure drop, pressure loss, delta P, ΔP")
HEAD_LOSS = _names("head loss, delta H, ΔH")
