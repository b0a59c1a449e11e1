// Writes the G-buffer for a model, or its picture for billboards. The distance is negative, to tell it from the land's.
#include "surface_ids.glsl"
in float along;
in vec3 normal, colour, offset, card;
uniform sampler2D model_atlas;

const float ALPHA_CUTOFF = 0.4;  // as in model.py
const float NEAREST_LEAF = 3.0;  // metres; those that would brush the lens are left out

void main() {
    vec4 texel = texture(model_atlas, card.xy, -2.0);
    if (texel.a < ALPHA_CUTOFF) discard;
    vec3 stored = pow(texel.rgb, vec3(1.1)) * sqrt(colour), facing = 0.5 + 0.5 * normalize(normal);
#ifdef IMPOSTOR
    gl_FragData[0] = vec4(stored, 1.0);
    gl_FragData[1] = vec4(facing, 1.5 - 0.5 * along);
#else
    if (card.z > 0.5 * (SOLID + LEAF) && dot(offset, offset) < NEAREST_LEAF * NEAREST_LEAF) discard;
    gl_FragData[0] = vec4(-along);
    gl_FragData[1] = vec4(stored, card.z);
    gl_FragData[2] = vec4(facing, 1.0);
#endif
}
