// From a pixel to its ray, and from light to a pixel.
#include "view.glsl"
in vec2 screen;
uniform sampler2D g_depth;
uniform float pixel, exposure;

const float FAR = 1e20;

struct Ray {
    vec3 origin, direction;
    float land;  // metres to the nearest triangle, or FAR
    bool instance;  // whether that belongs to a plant or a rock
};

Ray pixel_ray() {
    vec3 offset = screen.x * right + screen.y * up;
    vec3 direction = ahead + offset * (1.0 - parallel);
    float along = textureLod(g_depth, 0.5 + 0.5 * screen, 0.0).r;
    return Ray(eye + offset * parallel, normalize(direction), along == 0.0 ? FAR : abs(along) * length(direction),
        along < 0.0);
}

// The metres that a pixel spans at this distance.
float footprint_at(float away) {
    return pixel * mix(away, 1.0, parallel);
}

float fade_out(float start, float end, float value) {
    return 1.0 - smoothstep(start, end, value);
}

// Noise from 0 to 1 that differs between neighbouring pixels.
float dither() {
    return fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403)));
}

// Filmic tone mapping: a slight toe, a long shoulder, and dither against banding.
vec4 tonemapped(vec3 light) {
    vec3 x = max(light * exposure, 0.0);
    vec3 curve = x * (x + 0.04) / (x * (0.84 * x + 0.47) + 0.054);
    return vec4(pow(min(curve, 1.0), vec3(1.0 / 2.2)) + (dither() - 0.5) / 255.0, 1.0);
}
