"""One-dimensional models on [0, 1], each a function that returns an array."""

from terrain._core import registry as _registry
from terrain._core.declarations import model as _model

_MODELS: _registry.Registry[type[_model.ProfileModel]] = _registry.Registry(
    "profile model",
    {
        "fbm": "terrain.profiles._fbm:Fbm",
        "mbm": "terrain.profiles._mbm:Mbm",
        "srmbm": "terrain.profiles._srmbm:Srmbm",
        "srmdp": "terrain.profiles._srmdp:Srmdp",
        "weierstrass": "terrain.profiles._weierstrass:Weierstrass",
        "wavelet": "terrain.profiles._wavelet:Wavelet",
        "stable": "terrain.profiles._stable:Stable",
        "levy": "terrain.profiles._levy:Levy",
        "ifs": "terrain.profiles._ifs:Ifs",
        "gifs": "terrain.profiles._gifs:Gifs",
        "sgifs": "terrain.profiles._sgifs:Sgifs",
        "multinomial": "terrain.profiles._multinomial:Multinomial",
    },
)

__all__ = list(_MODELS)
__getattr__ = _model.lazy_functions(globals(), _MODELS)
