// Gives each pixel the depth of the pass that shades it, as in stage.py. The depth test then spares the others,
// which `discard` would not do in software.
#include "camera.glsl"
#include "ground.glsl"
#include "surface_ids.glsl"
uniform sampler2D g_albedo;

const float NONE = 0.0, PLANTS = 0.25, LAND = 0.5, SKY = 0.75;

void main() {
    Ray ray = pixel_ray();
    bool drowned = to_sea(ray) < ray.land, plant = false;
#ifdef CLOSE
    drowned = drowned && ray.origin.z + ray.land * ray.direction.z < sea - CLEAR_DEPTH * exaggeration;
    plant = ray.instance && texelFetch(g_albedo, ivec2(gl_FragCoord.xy), 0).a > 0.5 * SOLID;
#endif
    gl_FragDepth = ray.land == FAR ? SKY : drowned ? NONE : plant ? PLANTS : LAND;
    gl_FragData[0] = vec4(0.0);
}
