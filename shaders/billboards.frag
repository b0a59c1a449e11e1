// Writes the G-buffer for a distant tree, as models.frag does. Its picture holds depth, so it shades itself.
#include "surface_ids.glsl"
in float along, thickness;
in vec3 colour, offset, back;
in vec2 place;
uniform sampler2D impostors;

void main() {
    vec4 texel = texture(impostors, place, -0.7);
    if (texel.a < 0.42) discard;
    texel /= texel.a;
    float nearer = 2.0 * texel.g - 1.0;
    vec3 inside = offset + nearer * back;
    vec3 normal = vec3(0.85 * inside.xy / (length(inside.xy) + 0.03), 0.5 + 0.4 * inside.z);
    gl_FragData[0] = vec4(nearer * thickness - along);
    gl_FragData[1] = vec4(sqrt(2.0 * texel.r * mix(colour, BARK_COLOUR, texel.b)), LEAF);
    gl_FragData[2] = vec4(0.5 + 0.5 * normalize(normal), 1.0);
}
