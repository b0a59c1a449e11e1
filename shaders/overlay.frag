// An image draped over the map, shaded enough to keep the land's shape.
#include "camera.glsl"
#include "ground.glsl"
uniform sampler2D overlay;
uniform vec3 sun;

void main() {
    Ray ray = pixel_ray();
    float away = min(to_sea(ray), ray.land);
    vec3 p = ray.origin + away * ray.direction;
    vec2 count = vec2(textureSize(overlay, 0));
    if (away == FAR || on_edge(p.xy, footprint_at(away))) discard;
    vec2 uv = (vec2(p.x, extent.y - p.y) / extent * (count - 1.0) + 0.5) / count;
    vec4 colour = textureLod(overlay, uv, log2(footprint_at(away) * count.x / extent.x));
    MapCoord coord = locate(p.xy);
    float shade = 0.62
        + 0.5 * dot(normal_of(textureLod(shape_map, coord.uv, 0.0), coord), normalize(sun + vec3(0.0, 0.0, 0.5)));
    gl_FragData[0] = vec4(colour.rgb * min(shade, 1.0), colour.a);
}
