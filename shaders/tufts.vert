// Grass, on upright cards that face the camera.
#include "project.glsl"
#include "cards.glsl"
out vec3 normal, colour, card;

const float CELLS = 6.0;  // as in tuft_image.py

void main() {
    vec3 root = card_numbers(0).xyz;
    vec4 params = card_numbers(1);  // width, height, a random number, and a value that drifts across the meadow
    vec2 corner = card_corner();
    float rise = 0.5 + 0.5 * corner.y, variation = params.z, chance = fract(variation * 61.0);
    vec3 back = normalize(vec3(eye.xy - root.xy, 0.0) + 1e-4), across = vec3(-back.y, back.x, 0.0);
    // From above they lean away, or only their edges would show.
    vec3 lean = across * (fract(variation * 17.0) - 0.5) * 0.7 - back * 0.9 * max(normalize(eye - root).z, 0.0);
    float cell = chance < 0.03 * params.w ? 5.0 : chance > 0.93 + 0.07 * params.w ? 4.0 : floor(variation * 3.99);
    float height = params.y * (cell > 3.5 ? 1.35 : 1.0);
    normal = vec3(0.0, 0.0, 0.75) + 0.5 * vec3(cos(40.0 * variation), sin(40.0 * variation), 0.0)
        + 0.3 * across * corner.x;
    colour = mix(vec3(0.75, 0.93, 0.75), vec3(1.3, 1.12, 0.95), pow(fract(variation * 7.0), 3.0));
    card = vec3((cell + 0.5 + 0.5 * corner.x * sign(fract(variation * 29.0) - 0.4999)) / CELLS, rise,
        (0.18 + 1.1 * rise) * (0.72 + 0.5 * fract(variation * 43.0)));
    project(root + 0.5 * params.x * corner.x * across
        + height * rise * (vec3(0.0, 0.0, 1.0) + lean) - vec3(0.0, 0.0, 0.03));
}
