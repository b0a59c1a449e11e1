// Writes the G-buffer for a distant model, as models.frag does. Its picture holds depth, so it shades itself.
in float along;
in vec2 place;
flat in vec3 colour;
flat in float thickness, mirror;
uniform sampler2D impostor_colours, impostor_shapes;
uniform vec3 right;
uniform float surface;

void main() {
    vec4 texel = texture(impostor_colours, place, -0.7), shape = texture(impostor_shapes, place, -0.7);
    if (texel.a < 0.42) discard;
    shape = 2.0 * shape / texel.a - 1.0;
    vec2 across = normalize(right.xy);
    vec3 normal = vec3(mirror * shape.x * across + shape.y * vec2(-across.y, across.x), shape.z);
    gl_FragData[0] = vec4(shape.w * thickness - along);
    gl_FragData[1] = vec4(texel.rgb / texel.a * colour, surface);
    gl_FragData[2] = vec4(0.5 + 0.5 * normalize(normal), 1.0);
}
