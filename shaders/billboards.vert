// Distant trees, each as a picture taken from about the camera's elevation.
#include "project.glsl"
in vec2 corner;
in vec3 tint;
in vec4 params;  // half the picture's side, the share of it used across (negative to mirror), its column, the columns
out vec3 colour, offset, back;
out vec2 place;
out float thickness;

const float ROWS = 5.0, STEP = radians(22.5);

void main() {
    vec3 way = parallel > 0.5 ? -ahead : normalize(eye - vertexMC.xyz), across = normalize(right);
    float row = clamp(floor(asin(clamp(way.z, 0.0, 1.0)) / STEP + 0.5), 0.0, ROWS - 1.0);
    vec3 away = vec3(-across.y, across.x, 0.0);
    vec3 upward = vec3(0.0, 0.0, cos(row * STEP)) + away * sin(row * STEP);
    back = cross(across, upward);
    offset = across * corner.x * abs(params.y) + upward * corner.y;
    place = vec2((params.z + 0.5 + 0.5 * corner.x * params.y) / params.w, (row + 0.5 + 0.5 * corner.y) / ROWS);
    colour = tint;
    thickness = -params.x * dot(way, ahead);
    project(vertexMC.xyz + params.x * offset);
}
