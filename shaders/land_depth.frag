// Writes the land's depth to the G-buffer.
in float along;

void main() {
    gl_FragData[0] = vec4(along);
}
