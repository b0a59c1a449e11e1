// Distant models, each as a picture taken from about the camera's elevation.
#include "project.glsl"
in vec3 tint;
in vec3 params;  // half the picture's side, -1 to mirror it or else 1, and its variant
uniform vec2 model_reach;  // its radius and half its height, as shares of the first
uniform float variants;
flat out vec3 colour;
flat out float thickness, mirror;
out vec2 place;

const float ROWS = 5.0, STEP = radians(22.5);

void main() {
    vec2 corner = quad_corner();
    vec3 way = parallel > 0.5 ? -ahead : normalize(eye - vertexMC.xyz), across = normalize(right);
    float row = clamp(floor(asin(clamp(way.z, 0.0, 1.0)) / STEP + 0.5), 0.0, ROWS - 1.0);
    vec2 tilt = vec2(sin(row * STEP), cos(row * STEP));
    vec2 used = corner * vec2(model_reach.x, min(dot(model_reach, tilt), 1.0));
    place = (vec2(params.z, row) + 0.5 + 0.5 * used * vec2(params.y, 1.0)) / vec2(variants, ROWS);
    colour = sqrt(tint);
    mirror = params.y;
    thickness = -params.x * dot(way, ahead);
    project(vertexMC.xyz + params.x * (across * used.x + vec3(tilt.x * vec2(-across.y, across.x), tilt.y) * used.y));
}
