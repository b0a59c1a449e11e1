// Distant models, each as a picture taken from about the camera's elevation.
#include "project.glsl"
#include "cards.glsl"
uniform vec2 model_reach;  // its radius and half its height, as shares of the first
uniform float variants;
flat out vec3 colour;
flat out float thickness, mirror;
out vec2 place;

const float ROWS = 5.0, STEP = radians(22.5);

void main() {
    vec4 ball = card_numbers(0);  // its middle, and half the picture's side
    vec4 tint = card_numbers(1);  // with -1 to mirror it or else 1
    float variant = card_numbers(2).x;
    vec2 corner = card_corner();
    vec3 way = parallel > 0.5 ? -ahead : normalize(eye - ball.xyz), across = normalize(right);
    float row = clamp(floor(asin(clamp(way.z, 0.0, 1.0)) / STEP + 0.5), 0.0, ROWS - 1.0);
    vec2 tilt = vec2(sin(row * STEP), cos(row * STEP));
    vec2 used = corner * vec2(model_reach.x, min(dot(model_reach, tilt), 1.0));
    place = (vec2(variant, row) + 0.5 + 0.5 * used * vec2(tint.w, 1.0)) / vec2(variants, ROWS);
    colour = sqrt(tint.rgb);
    mirror = tint.w;
    thickness = -ball.w * dot(way, ahead);
    project(ball.xyz + ball.w * (across * used.x + vec3(tilt.x * vec2(-across.y, across.x), tilt.y) * used.y));
}
