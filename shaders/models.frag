// Writes the G-buffer for a model or a tuft. The distance is negative, to tell it from the land's.
#include "surface_ids.glsl"
in float along;
in vec3 normal, colour, offset;
in vec4 card;
uniform sampler2D foliage;

#ifdef IMPOSTOR
const float NEAREST = 0.0;
#else
const float NEAREST = 3.0;
#endif

void main() {
    vec3 facet = cross(dFdx(offset), dFdy(offset));
    vec4 texel = texture(foliage, vec2((card.z + card.x) / CELLS, card.y), -1.0);
    if (card.z < -0.5) texel = vec4(0.5, 0.0, float(card.z > BARK - 0.5), 1.0);
    // Leaves that would brush the lens are left out.
    if (texel.a < 0.45
        || card.z > -0.5 && card.z < FIRST_TUFT - 0.5 && dot(offset, offset) < NEAREST * NEAREST) discard;
    texel /= texel.a;
#ifdef IMPOSTOR
    gl_FragData[0] = vec4(texel.r * card.w, 1.5 - 0.5 * along, texel.b, 1.0);
#else
    bool stone = card.z < STONE + 0.5, tuft = card.z > FIRST_TUFT - 0.5, flower = texel.g > 0.5;
    // The colour of grass is a quarter of what multiplies the ground's.
    vec3 albedo = 2.0 * texel.r * card.w
        * (tuft ? 0.25 * mix(colour, vec3(1.5, 1.1, 1.3), texel.b) : mix(colour, BARK_COLOUR, texel.b));
    if (flower) albedo = colour.r > 0.9 ? vec3(0.5, 0.36, 0.02) : vec3(0.5, 0.5, 0.46);
    float kind = stone ? ROCK : card.z < -0.5 ? WOOD : tuft && !flower ? GRASS : LEAF;
    gl_FragData[0] = vec4(-along);
    gl_FragData[1] = vec4(sqrt(albedo), kind);
    gl_FragData[2] = vec4(0.5 + 0.5 * normalize(normalize(normal) + (stone ? 1.5 * normalize(facet) : vec3(0.0))), 1.0);
#endif
}
