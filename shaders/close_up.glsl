// The materials' repeating textures, which are the exported ones. See material_textures.py.
uniform sampler2D texture_colours, texture_normals, texture_sizes;

const float TEXELS = 512.0, MARGIN = 32.0, COLUMNS = 4.0;

// Turns the world so that the axis which the ground faces most is z. Patterns laid on x and y then do not smear.
mat3 facing_axis(Detail d, vec3 normal) {
    vec3 facing = abs(normal) + 0.4 * (d.tiny.bab - 0.5) * vec3(1.0, -1.0, -1.0);
    if (facing.z > 0.8 * max(facing.x, facing.y)) return mat3(1.0);
    return facing.x > facing.y ? mat3(0.0, 0.2, 1.0, 1.0, 0.2, 0.0, 0.0, 1.0, 0.0)
        : mat3(1.0, 0.2, 0.0, 0.0, 0.2, 1.0, 0.0, 1.0, 0.0);
}

// `p` and `footprint` are in repeats of the texture.
vec4 texel_of(sampler2D image, float slot, vec2 p, float footprint) {
    vec2 cell = vec2(mod(slot, COLUMNS), floor(slot / COLUMNS));
    vec2 place = cell * (TEXELS + 2.0 * MARGIN) + MARGIN + TEXELS * fract(vec2(p.x, -p.y));
    return textureLod(image, place / vec2(textureSize(image, 0)), min(log2(0.7 * footprint * TEXELS), 5.0));
}

// Fades a texture out as it shrinks beyond its coarsest level.
float presence(float footprint) {
    return fade_out(0.06, 0.2, footprint);
}

// The tilt of a texture's normals, and how much brighter than its mean it is.
vec3 relief(float slot, vec2 p, float footprint) {
    vec3 texel = texel_of(texture_normals, slot, p, footprint).xyz;
    return presence(footprint) * (texel * vec3(2.0, 2.0, 4.0) - 1.0);
}

// What multiplies the colour of the material in `slot`. Its relief is added to `tilt`.
vec3 grain(float slot, Detail d, vec3 p, vec3 normal, float footprint, inout vec3 tilt) {
    mat3 turn = facing_axis(d, normal);
    vec4 sizes = texelFetch(texture_sizes, ivec2(slot, 0), 0);  // the brightest colour over the mean, and the metres
    vec4 echoes = texelFetch(texture_sizes, ivec2(slot, 1), 0);  // the scale and the strength of two more copies
    vec2 q = (turn * p).xy / sizes.w;
    footprint /= sizes.w;
    vec3 colour = mix(vec3(1.0), sizes.rgb * texel_of(texture_colours, slot, q, footprint).rgb, presence(footprint));
    // A much magnified copy is only a smear.
    echoes.y *= 0.1 + 0.9 * smoothstep(0.1, 0.7, footprint * TEXELS / echoes.x);
    vec3 large = echoes.y * relief(slot, q / echoes.x + 0.3 * d.middle.a, footprint / echoes.x);
    vec3 other = echoes.w * relief(slot, q / echoes.z, footprint / echoes.z);
    vec2 own = relief(slot, q, footprint).xy * (0.55 + 0.45 * smoothstep(0.1, 0.7, footprint * TEXELS));
    // Relief hides its own shadows from an eye that looks along the ground.
    tilt += vec3((1.0 - 0.35 * grounded * normal.z * normal.z) * (own + large.xy + other.xy), 0.0) * turn;
    return colour * (1.0 + large.z) * (1.0 + other.z);
}
