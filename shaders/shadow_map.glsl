// The shadows of trees and rocks.
uniform sampler2D shadows;
uniform vec2 shadow_texel;
uniform float has_shadow_map;

// How much of the sun they let through. Nothing within `slack` metres towards the sun counts.
float instance_shadow(vec3 p, float slack) {
    vec2 q = light_space(p), place = shadow_place(q), count = vec2(textureSize(shadows, 0));
    vec2 texel = shadow_texel * sqrt(q * q + 1.0);
    float depth = -dot(p - shadow_origin, sun) - slack - 1.2 * max(texel.x, texel.y), turn = 6.2832 * dither();
    float clear = 0.0;
    vec2 arm = vec2(cos(turn), sin(turn)), spread = max(0.06 / texel, 0.8) / count;
    for (int i = 0; i < 3; i++) {
        ivec2 at = ivec2(clamp(place + arm * spread * (0.5 + 0.35 * float(i)), 0.0, 0.9999) * count);
        float caster = -texelFetch(shadows, at, 0).r;
        clear += float(caster == 0.0 || caster > depth);
        arm = mat2(-0.5, 0.866, -0.866, -0.5) * arm;
    }
    return mix(1.0, clear / 3.0, has_shadow_map);
}
