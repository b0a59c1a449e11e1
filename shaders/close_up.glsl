// The ground at arm's length: stones, gravel, ripples of sand and the grain of rock.
uniform sampler2D pebbles;
uniform float stoniness;  // 0 among dunes, where even the scree is sand

// Turns the world so that the axis which the ground faces most is z. Patterns laid on x and y then do not smear.
mat3 facing_axis(Detail d, vec3 normal) {
    vec3 facing = abs(normal) + 0.4 * (d.tiny.bab - 0.5) * vec3(1.0, -1.0, -1.0);
    if (facing.z > 0.8 * max(facing.x, facing.y)) return mat3(1.0);
    return facing.x > facing.y ? mat3(0.0, 0.2, 1.0, 1.0, 0.2, 0.0, 0.0, 1.0, 0.0)
        : mat3(1.0, 0.2, 0.0, 0.0, 0.2, 1.0, 0.0, 1.0, 0.0);
}

// Gives the tilt of the rock's facets, and adds to `form` as crag does.
vec3 near_crag(vec3 p, mat3 turn, float period, float footprint, float strength, inout vec2 form) {
    // A much magnified pattern is only a smear, and a much reduced one only speckle.
    float texels = footprint * 512.0 / period;
    strength *= (0.15 + 0.85 * smoothstep(0.08, 0.5, texels)) * (1.0 - 0.6 * smoothstep(1.0, 6.0, texels));
    vec4 c = strength * (tiled(crags, (turn * p).xy, period, footprint) - 0.5);
    form += c.zw;
    return -1.5 * vec3(c.xy, 0.0) * turn;
}

// What multiplies the colour of bare rock. Its facets are added to `tilt`.
vec3 near_stone(Detail d, vec3 p, vec3 normal, float footprint, inout vec3 tilt) {
    mat3 turn = facing_axis(d, normal);
    vec2 form = vec2(0.0), grit = vec2(0.0);
    // A large map's crags are too broad to meet the next size down.
    tilt += near_crag(p, turn, 103.0 * sqrt(detail_scale()), footprint, smoothstep(0.15, 0.5, detail_scale()), form);
    tilt += near_crag(p, turn, 19.0, footprint, 1.0, form) + near_crag(p, turn, 3.7, footprint, 0.55, grit);
    tilt += near_crag(p, turn, 0.83, footprint, 0.4, grit);
    float lichen = air * (1.0 - strata) * smoothstep(0.62, 0.8, d.tiny.b + 0.5 * grit.x + 0.3 * (normal.z - 0.8));
    float cracks = 0.45 + 0.6 * smoothstep(-0.55, -0.2, form.y);
    // Two sets of joints part it into blocks, each with a tilt and a shade of its own.
    vec2 across = mat2(0.62, 0.33, -0.25, 0.95) * (turn * p).xy + 0.9 * d.tiny.a + vec2(7.0, -5.0) * d.middle.a;
    across.x += 0.618 * floor(across.y) * floor(across.y);
    vec3 variations = fract(sin(floor(across) * mat3x2(12.9, 78.2, 39.3, 11.1, 73.1, 52.2)) * 437.58) - 0.5;
    vec2 joint = smoothstep(0.0, 0.018 + footprint, 0.5 - abs(fract(across) - 0.5));
    float jointed = air * fade_out(0.02, 0.12, footprint) * smoothstep(0.3, 0.5, d.middle.a);
    tilt += 0.45 * jointed * vec3(variations.xy, 0.0) * turn;
    cracks *= 1.0 + jointed * (0.25 * variations.z - (1.0 - joint.x * joint.y) * 0.75 * smoothstep(0.2, 0.6, d.tiny.b));
    return cracks * (1.0 + 0.3 * form.x + 0.5 * grit.y) * mix(vec3(1.0), vec3(1.1, 1.16, 0.9), lichen);
}

// What multiplies the colour of a bed of stones, laid every `period` metres.
float stony(vec3 p, mat3 turn, float period, float footprint, out vec3 tilt) {
    vec4 stone = tiled(pebbles, (turn * p).xy, period, footprint);
    tilt = vec3(2.0 * stoniness * (stone.xy - 0.5), 0.0) * turn;
    return mix(1.0, (0.62 + 0.9 * stone.z * stone.z) * (0.45 + 0.85 * stone.w), stoniness);
}

// Wind ripples, a hand apart.
vec3 ripples(Detail d, vec3 p, float footprint) {
    float phase = dot(p.xy, vec2(34.0, 19.0)) + 14.0 * d.middle.a + 4.0 * d.tiny.a + 2.0 * sin(1.7 * p.y - p.x);
    return vec3(0.1, 0.06, 0.0) * air * sin(phase + 0.5 * sin(phase)) * fade_out(0.008, 0.03, footprint)
        * smoothstep(0.3, 0.6, d.middle.a);
}
