// Writes the G-buffer for a tuft of grass. Its colour is a quarter of what multiplies the ground's.
#include "surface_ids.glsl"
in float along;
in vec3 normal, colour;
in vec3 card;  // the place in the image, and shade
uniform sampler2D tuft_image;

void main() {
    vec4 texel = texture(tuft_image, card.xy, -1.0);
    if (texel.a < 0.45) discard;
    texel /= texel.a;
    bool flower = texel.g > 0.5;
    vec3 albedo = 0.5 * texel.r * card.z * mix(colour, vec3(1.5, 1.1, 1.3), texel.b);
    if (flower) albedo = colour.r > 0.9 ? vec3(0.5, 0.36, 0.02) : vec3(0.5, 0.5, 0.46);
    gl_FragData[0] = vec4(-along);
    gl_FragData[1] = vec4(sqrt(albedo), flower ? LEAF : GRASS);
    gl_FragData[2] = vec4(0.5 + 0.5 * normalize(normal), 1.0);
}
