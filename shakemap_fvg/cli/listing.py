"""Commands that list what is built in."""


def scenarios() -> None:
    """List the shipped scenarios."""
    from shakemap_fvg.base.resources import shipped_scenarios
    from shakemap_fvg.cli.terminal import print_table
    from shakemap_fvg.readers.scenarios.read import load_scenario

    rows = []
    for path in shipped_scenarios().values():
        scenario = load_scenario(path)
        source = scenario.rupture
        rows.append(
            (
                scenario.name,
                f"{source.mw:.1f}",
                f"{source.lon:.2f}, {source.lat:.2f}, {source.depth_km:g} km",
                f"{source.length_km} × {source.width_km}" if source.length_km else "a point",
                scenario.heading(),
            )
        )
    print_table(("Name", "Mw", "Hypocentre", "Size (km)", "Title"), rows)
    print("\nSources: Santulin et al. (2012), Table 1; CPTI15; DISS 3.3.0.")


def models() -> None:
    """List the ground-motion models and intensity relations."""
    from shakemap_fvg.cli.terminal import print_table
    from shakemap_fvg.intensity.relations import RELATIONS
    from shakemap_fvg.motion.registry import MODULES, get_model

    print_table(
        ("Model", "Source", "Magnitude", "Distance", "Component", "Measures"),
        (
            (
                model.name,
                model.citation,
                "{} {:g}–{:g}".format(model.magnitude_type, *model.magnitude_range),
                "{} {:g}–{:g} km".format(model.distance.title(), *model.distance_range_km),
                model.component,
                model.measures,
            )
            for model in map(get_model, MODULES)
        ),
    )
    print()
    print_table(
        ("Intensity", "Source", "Measures"),
        ((r.name, r.citation, ", ".join(map(str, r.curves))) for r in RELATIONS.values()),
    )
