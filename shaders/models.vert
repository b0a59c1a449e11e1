// Whole models of trees and rocks.
#include "project.glsl"
in vec3 model_normal, tint;
in vec4 params;  // the place in a cell of the foliage image, the cell, and shade
out vec3 normal, colour, offset;
out vec4 card;

void main() {
    normal = model_normal;
    colour = tint;
    card = params;
    offset = vertexMC.xyz - eye;
    project(vertexMC.xyz);
}
