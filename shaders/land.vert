#include "project.glsl"
in vec4 vertexMC;

void main() {
    project(vertexMC.xyz);
}
