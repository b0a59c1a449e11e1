"""Two-dimensional models on the unit square, each a function that returns an array [row, column]."""

from terrain._core import registry as _registry
from terrain._core.declarations import model as _model

_MODELS: _registry.Registry[type[_model.FieldModel]] = _registry.Registry(
    "model",
    {
        "fbm": "terrain.fields._fbm:Fbm",
        "mbm": "terrain.fields._mbm:Mbm",
        "srmbm": "terrain.fields._srmbm:Srmbm",
        "srmdp": "terrain.fields._srmdp:Srmdp",
        "stationary": "terrain.fields._stationary:Stationary",
        "multinomial": "terrain.fields._multinomial:Multinomial",
        "levy": "terrain.fields._levy:Levy",
        "weierstrass": "terrain.fields._weierstrass:Weierstrass",
        "wavelet": "terrain.fields._wavelet:Wavelet",
    },
)

__all__ = list(_MODELS)
__getattr__ = _model.lazy_functions(globals(), _MODELS)
