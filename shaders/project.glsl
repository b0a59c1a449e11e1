// From a point to its place in the picture, or in the shadow map.
#include "view.glsl"
uniform vec2 clipping;
uniform float shadow_pass;
out float along;

void project(vec3 p) {
    along = dot(p - eye, ahead);
    vec2 place = shadow_pass > 0.5 ? 2.0 * shadow_place(light_space(p)) - 1.0 : on_screen(p, 1.0);
    // In perspective the far plane is at infinity.
    gl_Position = parallel > 0.5 ? vec4(place, 2.0 * along / clipping.y - 1.0, 1.0)
                                 : vec4(place, along - 2.0 * clipping.x, along);
}
