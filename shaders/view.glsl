// The camera, and the sun's view of trees and rocks. Positions are metres east, north and up.
uniform vec3 eye, ahead, right, up;
uniform float parallel;
uniform vec3 shadow_origin, shadow_right, shadow_up;
uniform vec4 shadow_frame;

// From -1 to 1 across and up the picture, for a point `along` metres ahead.
vec2 on_screen(vec3 p, float along) {
    return vec2(dot(p - eye, right) / dot(right, right), dot(p - eye, up) / dot(up, up)) / mix(along, 1.0, parallel);
}

// Across and up the sun's view, from the camera's place.
vec2 light_space(vec3 p) {
    return vec2(dot(p - shadow_origin, shadow_right), dot(p - shadow_origin, shadow_up));
}

// The shadow map is finest around the camera.
vec2 shadow_place(vec2 q) {
    return (sign(q) * log(abs(q) + sqrt(q * q + 1.0)) - shadow_frame.xy) * shadow_frame.zw;
}
