// One triangle that covers the picture.
in vec4 vertexMC;
uniform float layer;  // its depth
out vec2 screen;

void main() {
    screen = vertexMC.xy;
    gl_Position = vec4(vertexMC.xy, 2.0 * layer - 1.0, 1.0);
}
