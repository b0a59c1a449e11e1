// From the light of the sky, land and plants to pixels. A diagram's backdrop is a colour already.
#include "camera.glsl"
#include "ground.glsl"
uniform sampler2D lit;

void main() {
    vec4 light = textureLod(lit, 0.5 + 0.5 * screen, 0.0);
    gl_FragData[0] = light.a > 0.5 ? tonemapped(light.rgb) : vec4(light.rgb + (dither() - 0.5) / 255.0, 1.0);

    // The depth test keeps the water's pass to these pixels.
    Ray ray = pixel_ray();
    vec4 wet = water_at(locate(ray.origin.xy + min(ray.land, 1e9) * ray.direction.xy), 0.0);
    gl_FragDepth = float(to_sea(ray) < ray.land || ray.land < FAR && !ray.instance && wet.g + wet.b > 0.0);
}
