// The ground's colour and fine shape at one pixel.
#include "palette.glsl"
uniform sampler2D crags, canopy, beds, layer_surface_map;
uniform vec3 tree_distance;  // single trees stand around this place, to this distance
uniform vec4 litter;         // the colour of the floor of woods, and its share
uniform float strata_period;
uniform float winter;        // 1 if the snow is one winter's, so that woods stand in it

const float TREE_HEIGHT = 24.0;
const float CANOPY_PERIOD = 600.0;
const int CANOPY_STEPS = 9;

struct Material {
    vec3 albedo, normal;
    float open;    // the share of the sky's light that small bumps let through
    float sunlit;  // and of the sun's
};

struct Splat {
    float snow, forest, rock, scree, sand, road, dryness;
    vec4 paint;
    vec3 surface;  // of the paint: its shares that are like rock and like grass, and its texture's slot
};

struct Detail {
    vec4 broad, fine;    // the noises, at two scales
    vec4 middle, tiny;   // and at two more, near the camera
    vec2 form, chips;    // the crags, at two scales
    vec3 bumps, facets;  // tilts of soft ground and of rock
    float speckle, jut, sloping;
    float fray;          // roughens the edges of patches near the camera
    float grit;          // and finer still
};

vec3 layer_surface_at(MapCoord coord, float lod) {
    vec2 count = vec2(textureSize(layer_surface_map, 0));
    float slot = texelFetch(layer_surface_map, ivec2(min(coord.uv * count, count - 1.0)), 0).z;
    return vec3(textureLod(layer_surface_map, coord.uv, lod).xy, floor(255.0 * slot + 0.5));
}

// As `layer_map`, without the share that belongs to the real land alone.
vec4 paint_at(MapCoord coord, float lod) {
    vec4 paint = textureLod(layer_map, coord.uv, lod);
    float unique = textureLod(layer_surface_map, coord.uv, lod).w * (1.0 - coord.real);
    return paint * max(1.0 - unique / max(paint.a, 0.004), 0.0);
}

vec3 paint_colour(vec4 paint) {
    vec3 root = paint.rgb / max(paint.a, 0.004);
    return root * root;
}

float bed_at(float height, float footprint) {
    return textureLod(beds, vec2(height / strata_period, 0.5), log2(footprint * 512.0 / strata_period)).r;
}

// Broken rock, projected from the two sides and stretched upright so that ribs run down the faces.
// Gives the tilt of its facets, and in `form` its height and how much it juts out.
vec3 crag(vec3 p, vec3 normal, float period, float footprint, out vec2 form) {
    vec2 lean = normal.xy * normal.xy + 1e-4;
    float eastward = smoothstep(0.3, 0.7, lean.x / (lean.x + lean.y));
    vec4 a = tiled(crags, vec2(p.y, 0.62 * p.z + 0.22 * p.x * -sign(normal.x)), period, footprint) - 0.5;
    vec4 b = tiled(crags, vec2(p.x, 0.62 * p.z + 0.22 * p.y * -sign(normal.y)), period, footprint) - 0.5;
    vec2 weight = vec2(eastward, 1.0 - eastward);
    weight /= length(weight);
    form = 0.5 + a.zw * weight.x + b.zw * weight.y;
    return -2.6 * vec3(b.x * weight.y, a.x * weight.x, 0.8 * (a.y * weight.x + b.y * weight.y));
}

// Follows the ray down through the crowns, so that trees stand up from the slope.
// `stand` is how light-leaved and how tall they are here.
Material with_trees(Material ground, Palette palette, float density, vec3 p, vec3 normal, vec3 direction,
    float footprint, vec2 stand) {
    float tall = TREE_HEIGHT * (0.6 + 0.5 * stand.y) * (0.6 + 0.4 * palette.conifers);
    float span = tall * normal.z / max(-dot(direction, normal), 0.3);
    float sharp = fade_out(5.0, 14.0, footprint), level = 1.0;
    vec4 tree = vec4(0.0);
    bool hit = false;
    for (int i = 0; i < CANOPY_STEPS && !hit && density * sharp > 0.01; i++) {
        level = 0.9 - 0.82 * (float(i) + dither()) / float(CANOPY_STEPS);
        tree = textureLod(canopy, (p.xy - direction.xy * span * level) / CANOPY_PERIOD, 0.0);
        hit = tree.w < density && mix(0.85 * pow(tree.z, 0.3), tree.z, palette.conifers) > level;
    }
    vec3 leaves = palette.forest * mix(vec3(0.6, 0.72, 0.85), vec3(1.9, 1.5, 0.95), stand.x * stand.x);
    Material near = ground;
    vec4 caster = textureLod(canopy, (p.xy + 0.7 * TREE_HEIGHT * dither() * sun.xy) / CANOPY_PERIOD, 0.0);
    near.sunlit *= (1.0 - smoothstep(0.1, 0.9, density) * 0.8) * (caster.w < density && caster.z > 0.1 ? 0.0 : 1.0);
    near.open *= 1.0 - 0.6 * density;
    if (hit) {
        vec2 outward = tree.xy - 0.5;
        vec3 crown = normalize(vec3(outward / (length(outward) + 0.08), 0.5) + 0.6 * normal);
        float lit = smoothstep(-0.05, 0.55, level + 0.5 * (1.0 - density)) * smoothstep(-0.2, 0.25, dot(normal, sun));
        float variation = fract(tree.w * 7.0);
        vec3 own = leaves * (0.65 + 0.7 * variation)
            * (variation > 1.1 - 0.45 * stand.x ? vec3(1.7, 1.4, 0.9) : vec3(1.0));
        near = Material(own, crown, 0.45 + 0.8 * level, lit);
    }
    float far = smoothstep(0.0, 0.7, density);
    return Material(
        mix(mix(ground.albedo, leaves, far), near.albedo, sharp),
        normalize(mix(ground.normal, near.normal, sharp)),
        mix(ground.open * (1.0 - 0.25 * far), near.open, sharp),
        mix(ground.sunlit * (1.0 - 0.25 * far), near.sunlit, sharp));
}

float detail_scale() {
    return clamp(scope / 20000.0, 0.1, 20.0);
}

// The noises alone.
Detail soft_detail(vec3 p, float footprint) {
    Detail d;
    d.broad = tiled(noises, p.xy, 3100.0 * detail_scale(), footprint);
    d.fine = tiled(noises, p.yx, 570.0 * detail_scale(), footprint);
#ifdef CLOSE
    d.middle = tiled(noises, mat2(0.8, 0.6, -0.6, 0.8) * p.xy, 83.0, footprint);
    d.tiny = tiled(noises, p.xy + vec2(0.5, -0.7) * p.z, 7.7, footprint);
    d.grit = tiled(noises, p.yx + vec2(0.5, -0.7) * p.z, 1.3, footprint).b;
#else
    d.middle = d.tiny = vec4(0.5);
    d.grit = 0.5;
#endif
    d.speckle = 0.6 * d.broad.b + 0.4 * d.fine.b;
    d.fray = 0.3 * (d.middle.b - 0.5) + 0.3 * (d.tiny.b - 0.5);
    return d;
}

Detail detail_at(vec3 p, vec3 normal, float footprint) {
    float scale = detail_scale();
    Detail d = soft_detail(p, footprint);
    d.bumps = vec3(1.0 - d.broad.xy - d.fine.yx, 0.0);
    // Side projections smear on level ground, so there plain noise takes over.
    d.sloping = smoothstep(0.08, 0.35, length(normal.xy));
    vec2 form, chips;
    d.facets = 0.7 * crag(p, normal, 1900.0 * scale, footprint, form)
        + 0.95 * crag(p, normal, 560.0 * scale, footprint, chips);
    d.facets *= d.sloping;
    d.jut = mix(d.speckle, 0.5 + dot(vec4(form, chips) - 0.5, vec4(0.3, 0.4, 0.35, 0.55)), d.sloping);
    d.form = mix(vec2(d.speckle, d.fine.b), form, d.sloping);
    d.chips = mix(d.fine.ab, chips, d.sloping);
    return d;
}

#ifdef CLOSE
#include "close_up.glsl"
#endif

// Grass or its variants, and the floor of woods.
Coat turf(Detail d, Palette palette, float dryness, float woods) {
    float dry = dryness + 0.7 * (d.speckle - 0.5) + 0.9 * (d.middle.a - 0.5) + 0.25 * (d.middle.b - 0.5);
    dry = clamp(dry, 0.0, 1.0);
    Coat coat = Coat(mix(palette.grass, palette.dry_grass, dry), GRASS_SLOT);
    coat = with_variants(coat, palette, 0.75 + 0.5 * dry, d.speckle + d.fray);
    coat.colour *= 0.78 + 0.44 * d.fine.b;
#ifdef CLOSE
    coat.colour = mix(coat.colour, vec3(0.8, 0.85, 0.6) * coat.colour.g, 0.18);
    Coat floor = Coat(mix(palette.forest, litter.rgb, litter.a + 0.8 * (d.middle.b - 0.5)), FOREST_SLOT);
    coat = mixed(coat, floor, patches(0.9 * woods, 0.5 + 1.6 * d.fray, 0.4), d.grit);
#endif
    return coat;
}

// Grass with its scrub, then sand, then scree. `soft` is how lumpy the ground is.
Coat soil(Detail d, Palette palette, vec3 normal, Splat splat, float footprint, out float soft) {
    Coat coat = turf(d, palette, splat.dryness, splat.forest);
    float scrub = 0.12 + 0.5 * d.sloping * (0.3 + splat.forest + 0.4 * d.broad.b);
    scrub = patches(scrub, 0.5 * (d.fine.b + d.chips.y) + d.fray, 0.14) * smoothstep(0.02, 0.3, footprint);
    coat.colour = mix(coat.colour, mix(palette.forest, palette.dry_grass, 0.25), 0.6 * scrub);
    float sandy = patches(splat.sand, 0.5 * (d.speckle + d.fine.b) + d.fray,
        mix(0.3, 0.15, smoothstep(0.0, 0.3, footprint)));
    float rubbly = patches(splat.scree, 0.5 * (d.speckle + d.form.y) + d.fray, 0.2);
    Coat sand = Coat(palette.sand, SAND_SLOT), scree = Coat(palette.scree, SCREE_SLOT);
    sand = with_variants(sand, palette, 0.75 + 0.5 * splat.dryness, d.speckle + d.fray);
    scree = with_variants(scree, palette, 1.0, d.speckle + d.fray);
    sand.colour *= 0.92 + 0.16 * d.speckle;
    scree.colour *= mix(0.75 + 0.3 * d.speckle + 0.2 * d.chips.x, 1.0, 0.7 * splat.sand);
#ifdef CLOSE
    // Except among dunes, wind ripples the sand only in patches.
    if (sand.slot == SAND_SLOT && palette.windy * d.middle.a < (0.3 + 0.12 * d.grit) * palette.stoniness)
        sand.slot = SOIL_SLOT;
    if (palette.stoniness < 0.5) scree.slot = sand.slot;
    // Near by, tufts stand for the grass, and shade the ground between them.
    coat.colour *= (0.7 + 0.6 * d.tiny.b) * (0.85 + 0.3 * d.middle.b)
        * mix(0.7, 1.0, smoothstep(0.005, 0.1, footprint));
    sand.colour *= 0.85 + 0.2 * d.tiny.b;
    sandy = mix(sandy, patches(sandy, d.grit, 0.3), 0.7)
        * (1.0 - 0.3 * fade_out(0.5, 0.95, splat.sand) * (1.0 - d.tiny.b));
    rubbly = mix(rubbly, patches(rubbly, d.grit, 0.3), 0.7);
    // Where sand lies with the stones, as in a river's bed, they are browner, and a steep bank is earth.
    vec3 earthy = mix(vec3(0.9, 0.8, 0.64), vec3(0.55, 0.42, 0.28), fade_out(0.7, 0.88, normal.z));
    scree.colour *= (0.7 + 0.3 * d.tiny.b) * mix(vec3(1.0), earthy, splat.sand * air * (1.0 - palette.strata));
    Coat road = Coat(mix(palette.scree, palette.sand, 0.6) * (0.7 + 0.3 * d.middle.b), SOIL_SLOT);
    scree = mixed(scree, road, splat.road, d.grit);
#endif
    soft = mix(mix(0.55, mix(0.6, 0.12, palette.windy), sandy), 0.2, rubbly);
    return mixed(mixed(coat, sand, sandy, 0.5), scree, rubbly, 0.5);
}

// The colour of bare rock, and in `tilt` what its facets and ledges add to the normal.
vec3 stone(Detail d, Palette palette, vec3 p, float footprint, out vec3 tilt) {
    float strata = palette.strata;
    float height = p.z + 14.0 * (d.broad.a + 0.4 * d.form.x) + (1.0 - strata) * (0.3 * p.x + 0.15 * p.y);
    float bed = bed_at(height, footprint), ledge = bed - bed_at(height + max(3.0, footprint), footprint);
    tilt = (1.4 - 0.8 * strata) * d.facets + vec3(0.0, 0.0, 5.0 * strata * strata * ledge);
    float pale = mix(0.45 * d.form.y + 0.25 * d.chips.x + 0.3 * smoothstep(0.3, 0.7, d.broad.a), bed, strata);
    float cracks = (0.5 + 0.6 * smoothstep(0.08, 0.3, d.chips.y)) * (0.65 + 0.4 * smoothstep(0.08, 0.25, d.form.y));
    // Whole crags weather rusty or stay grey.
    float rust = smoothstep(0.3, 0.7, d.broad.a + 0.4 * (bed - 0.5));
    vec3 stain = mix(mix(vec3(0.7, 0.76, 0.86), vec3(1.14, 1.06, 0.98), rust), vec3(1.0), strata);
    return stain * mix(palette.rock, palette.pale_rock, pale)
        * mix((0.75 + 0.5 * d.chips.x) * cracks, 0.9, 0.5 * strata);
}

// `footprint` is the metres that the pixel spans.
Material material(vec3 p, vec3 normal, vec3 direction, Splat splat, Palette palette, float footprint) {
    Detail d = detail_at(p, normal, footprint);
    vec3 crags_tilt, lumps = vec3(0.0), ribs = d.facets * (1.0 - normal.z);
    vec3 cliff = stone(d, palette, p, footprint, crags_tilt), plain_rock = 0.5 * (palette.rock + palette.pale_rock);
    float painted = splat.paint.a, soft;
    // Near by, the land's own samples hold the shapes that these stand for.
    float distant = 0.1 + 0.9 * smoothstep(0.0, 1.2 * detail_scale(), footprint);
    crags_tilt *= distant * mix(0.8, 1.0, smoothstep(0.1, 0.5, detail_scale()));
#ifdef CLOSE
    float lichen = air * (1.0 - palette.strata) * smoothstep(0.62, 0.8, d.tiny.b + 0.3 * (normal.z + d.grit - 1.3));
    cliff = mix(plain_rock, cliff, max(distant, palette.strata)) * mix(vec3(1.0), vec3(1.1, 1.16, 0.9), lichen);
    painted = mix(patches(painted, 0.5 + 1.6 * d.fray, 0.2), painted, 0.5);
    lumps = vec3(1.0 - d.middle.yx - d.tiny.xy, 0.0);
#endif
    float bare = 1.0 - painted, rock = patches(splat.rock, 1.0 - d.jut + d.fray, 0.07);
    Coat outcrop = with_variants(Coat(cliff, ROCK_SLOT), palette, cliff.g / plain_rock.g, d.speckle + d.fray);
    Coat coat = mixed(soil(d, palette, normal, splat, footprint, soft), outcrop, rock, 0.5);

    // A layer that is like rock or grass tints their bands and mottling.
    vec2 like = splat.surface.xy / max(splat.paint.a, 0.004);
    vec3 mottled = vec3(mix(0.88 + 0.24 * d.fine.b, 0.6 + 0.4 * (d.fine.b + d.speckle), like.y));
    vec3 banded = mix(cliff / plain_rock, vec3(cliff.g / plain_rock.g), 0.6);
    Coat paint = Coat(paint_colour(splat.paint) * mix(mottled, banded, like.x), splat.surface.z);
    rock = mix(rock, like.x, painted);
    vec3 soil_tilt = (1.0 - 0.9 * splat.sand) * distant * ((0.08 + 0.6 * length(normal.xy)) * d.bumps + 0.5 * ribs);
    vec3 tilt = mix(soil_tilt + mix(soft, 0.2, painted) * lumps, crags_tilt, rock);

    // Snow lies in the hollows and on the ledges of the rock.
    float snow = patches(splat.snow, d.jut + d.fray + 0.8 * (normal.z - normalize(normal + tilt).z), 0.09);
    // On ice, dryness is paleness, and is 0 in a crevasse.
    float glaze = (0.8 + 0.4 * d.fine.b) * (0.2 + 1.15 * splat.dryness);
    Coat white = with_variants(Coat(snow_colour, SNOW_SLOT), palette, glaze, d.speckle + d.fray);
    coat = mixed(mixed(coat, white, snow, 0.5), paint, painted, 0.5);
    snow *= bare;
    tilt = mix(tilt, distant * (0.2 * d.bumps + 0.4 * ribs) + 0.15 * vec3(d.middle.xy - d.tiny.yx, 0.0), snow);
#ifdef CLOSE
    coat.colour *= grain(coat.slot, d, p, normal, footprint, tilt);
#endif
    // Full sun on snow would burn out its shape.
    Material ground = Material(coat.colour, normalize(normal + tilt),
        1.0 - 0.55 * rock * (1.0 - snow) * (1.0 - d.form.y) + 0.1 * snow, 1.0 - 0.18 * snow);
    float density = patches(0.93 * splat.forest, d.speckle, 0.4) * (0.72 + 0.28 * d.fine.b) * bare;
    density *= max(1.0 - snow, winter);
    float single = tree_distance.z > 0.0
        ? fade_out(0.72, 0.95, distance(p.xy, tree_distance.xy) / tree_distance.z) : 0.0;
    ground.open *= 1.0 - 0.5 * splat.forest * single;
    vec2 stand = vec2(clamp(0.45 * d.broad.b + 0.35 * splat.dryness + 1.5 * (d.broad.a - 0.42), 0.0, 1.0), d.speckle);
    return with_trees(ground, palette, density * (1.0 - single), p, normal, direction, footprint, stand);
}
