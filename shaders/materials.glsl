// The ground's colour and fine shape at one pixel.
uniform sampler2D crags, canopy, beds;
uniform vec3 grass_colour, dry_grass_colour, forest_colour, scree_colour, rock_colour, pale_rock_colour;
uniform vec3 sand_colour, snow_colour, shallows_colour, deeps_colour;
uniform vec3 tree_distance;  // single trees stand around this place, to this distance
uniform float strata, strata_period, conifers;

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
};

struct Detail {
    vec4 broad, fine;    // the noises, at two scales
    vec4 middle, tiny;   // and at two more, near the camera
    vec2 form, chips;    // the crags, at two scales
    vec3 bumps, facets;  // tilts of soft ground and of rock
    float speckle, jut, sloping;
    float fray;          // roughens the edges of patches near the camera
};

// Turns a share into patches: where evenly spread `noise` is below it.
float patches(float share, float noise, float softness) {
    return smoothstep(-softness, softness, share * (1.0 + 2.0 * softness) - softness - clamp(noise, 0.0, 1.0));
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
Material with_trees(Material ground, float density, vec3 p, vec3 normal, vec3 direction, float footprint, vec2 stand) {
    float tall = TREE_HEIGHT * (0.6 + 0.5 * stand.y) * (0.6 + 0.4 * conifers);
    float span = tall * normal.z / max(-dot(direction, normal), 0.3);
    float sharp = fade_out(5.0, 14.0, footprint), level = 1.0;
    vec4 tree = vec4(0.0);
    bool hit = false;
    for (int i = 0; i < CANOPY_STEPS && !hit && density * sharp > 0.01; i++) {
        level = 0.9 - 0.82 * (float(i) + dither()) / float(CANOPY_STEPS);
        tree = textureLod(canopy, (p.xy - direction.xy * span * level) / CANOPY_PERIOD, 0.0);
        hit = tree.w < density && mix(0.85 * pow(tree.z, 0.3), tree.z, conifers) > level;
    }
    vec3 leaves = forest_colour * mix(vec3(0.6, 0.72, 0.85), vec3(1.9, 1.5, 0.95), stand.x * stand.x);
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
#else
    d.middle = d.tiny = vec4(0.5);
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

// The colour of grass, which is thin and littered under trees.
vec3 turf(Detail d, float dryness, float woods) {
    float dry = dryness + 0.7 * (d.speckle - 0.5) + 0.9 * (d.middle.a - 0.5) + 0.25 * (d.middle.b - 0.5);
    vec3 albedo = mix(grass_colour, dry_grass_colour, clamp(dry, 0.0, 1.0)) * (0.78 + 0.44 * d.fine.b);
#ifdef CLOSE
    albedo = mix(albedo, vec3(0.8, 0.85, 0.6) * albedo.g, 0.18);
    albedo = mix(albedo, vec3(0.055, 0.045, 0.022), 0.6 * woods * smoothstep(0.2, 0.6, d.middle.b));
#endif
    return albedo;
}

// Grass with its scrub, then sand, then scree. `tilt` is what their grain adds to the normal.
vec3 soil(Detail d, vec3 p, vec3 normal, Splat splat, float footprint, out vec3 tilt) {
    vec3 albedo = turf(d, splat.dryness, splat.forest);
    float scrub = 0.12 + 0.5 * d.sloping * (0.3 + splat.forest + 0.4 * d.broad.b);
    scrub = patches(scrub, 0.5 * (d.fine.b + d.chips.y) + d.fray, 0.14);
    albedo = mix(albedo, mix(forest_colour, dry_grass_colour, 0.25), 0.6 * scrub * smoothstep(0.02, 0.3, footprint));
    float sandy = patches(splat.sand, 0.5 * (d.speckle + d.fine.b) + d.fray,
        mix(0.3, 0.15, smoothstep(0.0, 0.3, footprint)));
    float rubbly = patches(splat.scree, 0.5 * (d.speckle + d.form.y) + d.fray, 0.2);
    vec3 sand = sand_colour * (0.92 + 0.16 * d.speckle);
    vec3 scree = scree_colour * mix(0.75 + 0.3 * d.speckle + 0.2 * d.chips.x, 1.0, 0.7 * splat.sand);
    vec3 paint = splat.paint.rgb / max(splat.paint.a, 0.004);
    float painted = splat.paint.a;
    paint *= paint * (0.88 + 0.24 * d.fine.b);
    tilt = vec3(0.0);
#ifdef CLOSE
    vec3 gravel_tilt, rubble_tilt;
    mat3 turn = facing_axis(d, normal);
    float gravel = stony(p, turn, 1.7, footprint, gravel_tilt), rubble = stony(p, turn, 5.3, footprint, rubble_tilt);
    float coarse = smoothstep(0.35, 0.55, d.middle.b - splat.road);
    float grit = tiled(noises, (turn * p).xy, 0.9, footprint).b;
    // Near by, tufts stand for the grass, and earth shows between them.
    vec3 earth = mix(0.5 * dry_grass_colour, 0.35 * sand_colour, 0.2 + splat.sand) * gravel;
    albedo = mix(earth, albedo, patches(0.5 + 0.5 * smoothstep(0.0, 0.04, footprint) - 0.3 * splat.sand, grit, 0.35));
    albedo *= (0.7 + 0.6 * d.tiny.b) * (0.85 + 0.3 * d.middle.b) * mix(0.7, 1.0, smoothstep(0.005, 0.1, footprint));
    sand *= (0.82 + 0.26 * grit) * (0.9 + 0.2 * d.tiny.b)
        * mix(1.0, gravel, 0.1 + 0.5 * smoothstep(0.55, 0.9, d.middle.b));
    sandy = mix(sandy, patches(sandy, grit, 0.3), 0.7)
        * (1.0 - 0.3 * fade_out(0.5, 0.95, splat.sand) * (1.0 - d.tiny.b));
    scree *= mix(mix(gravel, 0.9, 0.4), rubble, coarse) * (0.8 + 0.3 * d.tiny.b);
    // Where sand lies with the stones, as in a river's bed, they are browner, and a steep bank is earth.
    scree *= mix(vec3(1.0), mix(vec3(0.9, 0.8, 0.64), vec3(0.55, 0.42, 0.28), fade_out(0.7, 0.88, normal.z)),
        splat.sand * air * (1.0 - strata));
    scree = mix(scree, mix(scree_colour, sand_colour, 0.6) * mix(gravel, 0.9, 0.3 + 0.7 * d.tiny.a)
        * (0.75 + 0.3 * d.middle.b), splat.road);
    paint *= mix(gravel, 1.0, 0.6) * (0.85 + 0.3 * d.tiny.b);
    painted = mix(patches(painted, 0.5 + 1.6 * d.fray, 0.2), painted, 0.5);
    vec3 lumps = vec3(1.0 - d.middle.yx - d.tiny.xy, 0.0);
    tilt = mix(0.55 * lumps, ripples(d, p, footprint) + mix(0.6, 0.12, air) * lumps, sandy);
    tilt = mix(tilt, mix(0.5 * gravel_tilt, rubble_tilt, coarse) + 0.2 * lumps, rubbly);
    tilt = mix(tilt, 0.3 * gravel_tilt + 0.2 * lumps, painted);
#endif
    return mix(mix(mix(albedo, sand, sandy), scree, rubbly), paint, painted);
}

// The colour of bare rock, and in `tilt` what its facets and ledges add to the normal.
vec3 stone(Detail d, vec3 p, float footprint, out vec3 tilt) {
    float height = p.z + 14.0 * (d.broad.a + 0.4 * d.form.x) + (1.0 - strata) * (0.3 * p.x + 0.15 * p.y);
    float bed = bed_at(height, footprint), ledge = bed - bed_at(height + max(3.0, footprint), footprint);
    tilt = (1.4 - 0.8 * strata) * d.facets + vec3(0.0, 0.0, 5.0 * strata * strata * ledge);
    float pale = mix(0.45 * d.form.y + 0.25 * d.chips.x + 0.3 * smoothstep(0.3, 0.7, d.broad.a), bed, strata);
    float cracks = (0.5 + 0.6 * smoothstep(0.08, 0.3, d.chips.y)) * (0.65 + 0.4 * smoothstep(0.08, 0.25, d.form.y));
    // Whole crags cloud_offset rusty or stay grey.
    float rust = smoothstep(0.3, 0.7, d.broad.a + 0.4 * (bed - 0.5));
    vec3 stain = mix(mix(vec3(0.7, 0.76, 0.86), vec3(1.14, 1.06, 0.98), rust), vec3(1.0), strata);
    return stain * mix(rock_colour, pale_rock_colour, pale) * mix((0.75 + 0.5 * d.chips.x) * cracks, 0.9, 0.5 * strata);
}

// `footprint` is the metres that the pixel spans.
Material material(vec3 p, vec3 normal, vec3 direction, Splat splat, float footprint) {
    Detail d = detail_at(p, normal, footprint);
    vec3 crags_tilt, grain_tilt, ribs = d.facets * (1.0 - normal.z);
    float bare = 1.0 - splat.paint.a, rock = patches(splat.rock, 1.0 - d.jut + d.fray, 0.07) * bare;
    vec3 cliff = stone(d, p, footprint, crags_tilt);
    // Near by, the land's own samples hold the shapes that these stand for.
    float distant = 0.1 + 0.9 * smoothstep(0.0, 1.2 * detail_scale(), footprint);
    crags_tilt *= distant * mix(0.8, 1.0, smoothstep(0.1, 0.5, detail_scale()));
#ifdef CLOSE
    cliff = mix(0.5 * (rock_colour + pale_rock_colour), cliff, max(distant, strata))
        * near_stone(d, p, normal, footprint, crags_tilt);
#endif
    vec3 albedo = mix(soil(d, p, normal, splat, footprint, grain_tilt), cliff, rock);
    vec3 soil_tilt = (1.0 - 0.9 * splat.sand) * distant * ((0.08 + 0.6 * length(normal.xy)) * d.bumps + 0.5 * ribs);
    vec3 rough = normalize(normal + mix(soil_tilt + grain_tilt, crags_tilt, rock));

    // Snow lies in the hollows and on the ledges of the rock.
    float snow = patches(splat.snow, d.jut + d.fray + 0.8 * (normal.z - rough.z), 0.09) * bare;
    Material ground = Material(
        mix(albedo, snow_colour, snow),
        normalize(mix(rough,
            normal + distant * (0.2 * d.bumps + 0.4 * ribs) + 0.15 * vec3(d.middle.xy - d.tiny.yx, 0.0), snow)),
        1.0 - 0.55 * rock * (1.0 - snow) * (1.0 - d.form.y) + 0.1 * snow,
        // Full sun on snow would burn out its shape.
        1.0 - 0.18 * snow);
    float density = patches(0.93 * splat.forest, d.speckle, 0.4) * (0.72 + 0.28 * d.fine.b) * (1.0 - snow) * bare;
    float single = tree_distance.z > 0.0
        ? fade_out(0.72, 0.95, distance(p.xy, tree_distance.xy) / tree_distance.z) : 0.0;
    ground.open *= 1.0 - 0.5 * splat.forest * single;
    vec2 stand = vec2(clamp(0.45 * d.broad.b + 0.35 * splat.dryness + 1.5 * (d.broad.a - 0.42), 0.0, 1.0), d.speckle);
    return with_trees(ground, density * (1.0 - single), p, normal, direction, footprint, stand);
}
