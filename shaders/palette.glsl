// The colours of the materials at one place, from its climates and its variants. See palette.py.
uniform sampler2D climate_map, variant_map, more_variant_map;
// Those of the land's main climate.
uniform vec3 grass_colour, dry_grass_colour, forest_colour, scree_colour, rock_colour, pale_rock_colour;
uniform vec3 sand_colour, snow_colour, shallows_colour, deeps_colour;
uniform vec4 main_traits;
// What each of four other climates adds to them. `traits` are as the last four numbers of Palette.
uniform vec3 climate_colours[28];
uniform vec4 climate_traits[4];

const int VARIANTS = 8;
uniform vec4 variant_colours[VARIANTS];  // and the slot of the basic material whose place each takes
// The basic materials' slots in the textures, in the catalogue's order. Then come bare soil and the variants.
const float GRASS_SLOT = 0.0, FOREST_SLOT = 1.0, SCREE_SLOT = 2.0, ROCK_SLOT = 3.0, SNOW_SLOT = 4.0, SAND_SLOT = 5.0;
const float SOIL_SLOT = 6.0, FIRST_VARIANT_SLOT = 7.0;

struct Palette {
    vec3 grass, dry_grass, forest, scree, rock, pale_rock, sand;
    float strata, conifers;
    float stoniness;  // 0 among dunes, where even the scree is sand
    float windy;      // 0 where there is no air to ripple sand
    vec4 variants, more_variants;
};

// A material's colour, and the slot of its texture.
struct Coat {
    vec3 colour;
    float slot;
};

// Turns a share into patches: where evenly spread `noise` is below it.
float patches(float share, float noise, float softness) {
    return smoothstep(-softness, softness, share * (1.0 + 2.0 * softness) - softness - clamp(noise, 0.0, 1.0));
}

vec3 in_climates(vec3 main, int first, vec4 shares) {
    return main + shares.x * climate_colours[first] + shares.y * climate_colours[first + 1]
        + shares.z * climate_colours[first + 2] + shares.w * climate_colours[first + 3];
}

Palette palette_at(MapCoord coord, float lod) {
#ifdef VARIED
    vec4 shares = textureLod(climate_map, coord.uv, lod);
    vec4 variants = textureLod(variant_map, coord.uv, lod), more = textureLod(more_variant_map, coord.uv, lod);
#else
    const vec4 shares = vec4(0.0), variants = vec4(0.0), more = vec4(0.0);
#endif
    vec4 traits = main_traits
        + mat4(climate_traits[0], climate_traits[1], climate_traits[2], climate_traits[3]) * shares;
    return Palette(in_climates(grass_colour, 0, shares), in_climates(dry_grass_colour, 4, shares),
        in_climates(forest_colour, 8, shares), in_climates(scree_colour, 12, shares),
        in_climates(rock_colour, 16, shares), in_climates(pale_rock_colour, 20, shares),
        in_climates(sand_colour, 24, shares), traits.x, traits.y, traits.z, traits.w, variants, more);
}

Coat mixed(Coat below, Coat above, float share, float noise) {
    return Coat(mix(below.colour, above.colour, share), share > noise ? above.slot : below.slot);
}

// A basic material, or the variants that take its place. `grain` scales their colours.
Coat with_variants(Coat coat, Palette palette, float grain, float noise) {
#ifdef VARIED
    float basic = coat.slot;
    for (int i = VARIANTS - 1; i >= 0; i--) {
        float share = (i < 4 ? palette.variants : palette.more_variants)[i % 4] * float(variant_colours[i].w == basic);
        Coat variant = Coat(grain * variant_colours[i].rgb, FIRST_VARIANT_SLOT + float(i));
        coat = mixed(coat, variant, patches(share, noise, 0.4), 0.5);
    }
#endif
    return coat;
}
