// Reading the land's images, on the map and in its surroundings.
uniform sampler2D heights, shape_map, splat_map, water_map, layer_map, near_light, far_light, noises, quilt;
uniform vec2 extent;
// The map and its rings, from coarse to fine: their west, south, east and north, and where they lie in the images.
const int LEVELS = 13;
uniform vec4 boxes[LEVELS], texels[LEVELS];
uniform float atlas_width, map_cell;
uniform float size, scope, reach, lowest, highest, base, surrounded, sinking, sea, exaggeration;

// Metres of sea through which the bed may show, and of water in a river that has no bed of its own.
const float CLEAR_DEPTH = 9.0, RIVER_DEPTH = 0.7;
const float DEEPEST_WATER = 64.0;  // as in draw_data.py

struct MapCoord {
    vec2 uv;      // in the land's images
    vec2 mirror;  // -1 along an axis that is reversed here
    float sunk;
    float cell;   // metres between samples; only `locate` finds it
    vec2 turn;    // the cosine and sine of the angle by which the map is turned here
    vec2 rise;    // the gradient that is added to the map's
    float own;    // 0 where the map's water is left out
    float real;   // fades to 0 beyond the real land, where roads and photographs are not repeated
};

float cell_size() {
    return map_cell;
}

// Metres outside the map.
float beyond(vec2 p) {
    return length(p - clamp(p, vec2(0.0), extent));
}

// Whether a pixel of `footprint` metres lies on the map's edge, or beyond it.
bool on_edge(vec2 p, float footprint) {
    vec2 inset = min(p, extent - p);
    return min(inset.x, inset.y) < 0.3 * footprint;
}

// In the coarsest images. The same mapping as in surroundings.py.
MapCoord roughly_locate(vec2 p) {
    vec2 sides = boxes[0].zw - boxes[0].xy;
    p -= boxes[0].xy;
    float side = max(sides.x, sides.y), margin = reach * side / size;
    float outside = length(p - clamp(p, vec2(0.0), sides)) / side;
    vec2 last = vec2(textureSize(quilt, 0) - 1), pitch = (sides + 2.0 * margin) / last, cell = (p + margin) / pitch;
    // Seams would be staircases if they followed the table's cells.
    vec2 ragged = 0.3 * sin(4.3 * cell.yx + 1.7 * cell) + 0.14 * sin(13.0 * cell.yx - 5.0 * cell) + 0.1 * dither();
    vec2 node = clamp(floor(cell + 0.45 + ragged), vec2(0.0), last);
    vec4 entry = texelFetch(quilt, ivec2(node), 0);
    vec3 code = floor(entry.x / vec3(1.0, 256.0, 65536.0));
    code.xy -= 256.0 * code.yz;
    vec2 turn = entry.x > 0.0 ? sin(6.2831853 / 256.0 * code.x + vec2(1.5707963, 0.0)) : vec2(1.0, 0.0);
    p += 0.06 * side * outside / (outside + 0.08) * sin(p.yx * vec2(9.0, 8.0) / side + vec2(1.0, 2.0));
    vec2 place = mat2(turn, -turn.y, turn.x) * p / sides + code.yz / 128.0;
    place -= 2.0 * floor(0.5 * place + 0.5);
    float sunk = -entry.y - dot(entry.zw, clamp(cell - node, -1.0, 1.0) * pitch);
    // Where the bed around an island begins to fall away, its gradient would overshoot into shoals.
    if (sinking > 0.0) sunk = max(sunk, 0.0);
    return MapCoord(texels[0].xy + abs(place) * sides * texels[0].zw, 2.0 * step(0.0, place) - 1.0, sunk, texels[0].z,
        turn, entry.zw, float(entry.x == 0.0), fade_out(0.0, 0.004, outside));
}

// In the finest ring that holds the place.
MapCoord locate(vec2 p) {
    MapCoord coord = roughly_locate(p);
    // A fixed count lets the loop be unrolled, which is several times faster in software.
    for (int i = 1; i < LEVELS; i++) {
        bool inside = all(greaterThan(vec4(p, boxes[i].zw), vec4(boxes[i].xy, p)));
        coord.uv = inside ? texels[i].xy + (p - boxes[i].xy) * texels[i].zw : coord.uv;
        coord.cell = inside ? texels[i].z : coord.cell;
    }
    coord.cell = 1.0 / (coord.cell * atlas_width);
    return coord;
}

float height_at(MapCoord coord) {
    return textureLod(heights, coord.uv, 0.0).r - coord.sunk;
}

float lake_depth(vec4 water) {
    return DEEPEST_WATER * water.b * water.b;
}

vec3 normal_of(vec4 shape, MapCoord coord) {
    vec2 lean = (2.0 * shape.xy - 1.0) * coord.mirror * mat2(coord.turn, -coord.turn.y, coord.turn.x);
    float upright = sqrt(max(1.0 - dot(lean, lean), 0.004));
    return normalize(vec3(lean - upright * coord.rise, upright));
}

// As `water_map`. Where the water is left out, so is the sand of its bed.
vec4 water_at(MapCoord coord, float lod) {
    vec4 water = textureLod(water_map, coord.uv, lod);
    water.a *= coord.real;
    return coord.own > 0.5 ? water : vec4(water.r * fade_out(0.0, 0.02, water.b), 0.0, 0.0, 0.0);
}

// A 512-texel image laid every `period` metres, blurred to a pixel of `footprint` metres.
vec4 tiled(sampler2D image, vec2 p, float period, float footprint) {
    return textureLod(image, p / period, log2(footprint * 400.0 / period));
}

vec4 eddies_at(vec2 p, float footprint) {
    return tiled(noises, p, 110.0 * cell_size(), footprint);
}

// A river without a bed. Its banks wander, and bars of gravel split the current.
float river_at(vec2 p, vec4 water, float footprint) {
    return smoothstep(0.5, 0.62, water.g * (0.42 + 0.7 * eddies_at(p, footprint).b));
}

// From afar such a river is only a colour of the ground.
float painted_share(float footprint) {
    return smoothstep(0.3, 1.0, footprint);
}

// How much of the sun the land lets through.
float land_shadow(vec2 p, MapCoord coord, float lod) {
    vec2 uv = (p + reach) / (extent + 2.0 * reach);
    float far = textureLod(far_light, vec2(uv.x, 1.0 - uv.y), 0.0).r;
    // The map's own light knows nothing of the surroundings, whose shadows would end in a line at its edge.
    vec2 inset = min(p, extent - p);
    float near = textureLod(near_light, coord.uv, lod).r;
    near = mix(near, min(near, far), surrounded * fade_out(0.0, 0.1 * size, min(inset.x, inset.y)));
    return mix(near, far, surrounded * smoothstep(0.0, 0.004 * size, beyond(p)));
}

// Metres along a ray to the sea, or FAR. A block's sea has sides.
float to_sea(Ray ray) {
    float surface = (sea - ray.origin.z) / ray.direction.z;
    if (sea < base || ray.origin.z < sea && surrounded > 0.5) return FAR;
    if (surrounded > 0.5) return ray.direction.z < 0.0 ? surface : FAR;
    vec3 pace = 1.0 / (ray.direction + 1e-12);
    vec3 a = (vec3(0.0, 0.0, base) - ray.origin) * pace, b = (vec3(extent, sea) - ray.origin) * pace;
    vec3 enter = min(a, b), leave = max(a, b);
    float first = max(max(enter.x, enter.y), enter.z);
    if (first < 0.0 || first > min(min(leave.x, leave.y), leave.z)) return FAR;
    vec3 p = ray.origin + first * ray.direction;
    bool in_wall = first > enter.z && p.z < textureLod(heights, texels[0].xy + p.xy * texels[0].zw, 0.0).r;
    return in_wall ? FAR : first;
}
