"""Universal Scene Description, through the optional package usd-core. Stages are Y up and in metres, as GLB is."""
