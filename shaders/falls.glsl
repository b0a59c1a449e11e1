// The waterfalls that loom largest: the place of each one's foot with its drop, and its width and heading.
const int FALLS = 8;  // as in waterfalls.py
uniform vec4 fall_feet[FALLS], fall_shapes[FALLS];

// Metres downstream of the fall's foot, to its side, and above it.
vec3 from_fall(vec3 p, int i) {
    vec3 offset = p - fall_feet[i].xyz;
    vec2 heading = fall_shapes[i].xy;
    return vec3(dot(offset.xy, heading), offset.y * heading.x - offset.x * heading.y, offset.z);
}

// The light of white water, which is lit from all sides and so is bright even in a gorge.
vec3 spray_light(float sunlit) {
    return sun_colour * (0.17 + 0.5 * sunlit) + 1.1 * sky_light(vec3(0.0, 0.0, 1.0));
}
