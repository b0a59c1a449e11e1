// Whole models of plants, rocks and the scene's own things.
#include "project.glsl"
in vec4 vertexMC;
in vec3 model_normal, tint;
in vec3 params;  // the place in the model's atlas, and the surface's id
out vec3 normal, colour, offset, card;

void main() {
    normal = model_normal;
    colour = tint;
    card = params;
    offset = vertexMC.xyz - eye;
    project(vertexMC.xyz);
}
