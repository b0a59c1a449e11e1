"""Tables of data that scenes, maps, pictures and exports all read. Nothing here computes any land."""
