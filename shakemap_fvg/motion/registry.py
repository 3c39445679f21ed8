"""The models by name. A paper's module is imported when one of its models is asked for."""

from importlib import import_module

from shakemap_fvg.base.errors import InputError, suggest
from shakemap_fvg.motion.model import Model

MODULES = {
    "ita18": "lanzano2019",
    "ita18-rrup": "lanzano2019",
    "ita10": "bindi2011",
    "bindi14": "bindi2014",
    "bindi14-rhypo": "bindi2014",
    "asb14": "akkar2014",
    "asb14-repi": "akkar2014",
    "asb14-rhypo": "akkar2014",
    "amb96": "ambraseys1996",
    "sp96": "sabetta1996",
    "sp87": "sabetta1987",
    "rtc96": "sabetta1987",
    "rtc96-repi": "sabetta1987",
    "bs05": "bragato2005",
    "bs05-repi": "bragato2005",
    "mal02": "malagnini2002",
    "stochastic": "motazedian2005",
}


def canonical_name(name: str) -> str:
    if name.strip().lower().startswith("oq:"):
        return f"oq:{name.strip()[3:]}"
    if (canonical := name.strip().lower()) not in MODULES:
        raise InputError(f"unknown model '{name}'. {suggest(name, MODULES)}")
    return canonical


def get_model(name: str) -> Model:
    name = canonical_name(name)
    if name.startswith("oq:"):
        from shakemap_fvg.motion.openquake import openquake_model

        return openquake_model(name)
    models: tuple[Model, ...] = import_module(f"{__package__}.models.{MODULES[name]}").MODELS
    return next(model for model in models if model.name == name)
