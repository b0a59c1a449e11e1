// The pixels that see leaves, grass, or a model that is not a rock.
#include "camera.glsl"
#include "ground.glsl"
#include "atmosphere.glsl"
#include "materials.glsl"
#include "surface_ids.glsl"
#include "shadow_map.glsl"
uniform sampler2D g_albedo, g_normal;

void main() {
    Ray ray = pixel_ray();
    vec4 stored = texelFetch(g_albedo, ivec2(gl_FragCoord.xy), 0);
    vec3 p = ray.origin + ray.land * ray.direction, albedo = stored.rgb * stored.rgb;
    vec3 normal = normalize(2.0 * texelFetch(g_normal, ivec2(gl_FragCoord.xy), 0).xyz - 1.0);
    bool solid = stored.a < 0.5, grass = stored.a > 0.5 * (LEAF + GRASS);
    float footprint = footprint_at(ray.land);
    MapCoord coord = locate(p.xy);
    vec4 shape = textureLod(shape_map, coord.uv, 0.0);
    float tall = max(p.z - height_at(coord), 0.0), woods = textureLod(splat_map, coord.uv, 0.0).y;
    if (grass) {
        Detail d = soft_detail(p, footprint);
        vec4 paint = paint_at(coord, 0.0);
        vec3 sward = turf(d, palette_at(coord, 0.0), shape.a, 0.5 * woods).colour;
        albedo *= 4.0 * mix(sward, paint_colour(paint), paint.a);
        normal = normalize(normal + vec3(normal_of(shape, coord).xy, 0.0));
    }

    // A crown is lit if the ground is where its shadow falls.
    vec2 landing = p.xy - 0.6 * tall * sun.xy / max(sun.z, 0.3);
    float sunlit = smoothstep(0.1, 0.9, land_shadow(landing, locate(landing), 0.0)) * cloud_shadow(p);
    sunlit *= instance_shadow(p, grass ? 0.05 : solid ? 0.1 : 0.35);
    float facing = dot(normal, sun), open = shape.z * shape.z * (1.0 - 0.55 * woods * exp(-tall / 7.0));
    // Leaves face all ways, and glow with the light that passes through them.
    float through = 0.06 + 0.3 * pow(0.5 + 0.5 * dot(ray.direction, sun), 3.0);
    vec3 direct = solid ? vec3(max(facing, 0.0)) : max(0.2 + 0.7 * facing, 0.0) * 0.9 + through * vec3(1.0, 0.95, 0.5);
    vec3 light = sun_colour * (sunlit * direct + (0.04 + 0.06 * sun.z) * vec3(0.9, 1.0, 0.6))
        + (grass ? 1.5 : 1.15 + 0.5 * normal.z) * sky_light(normal) * open;
    // Their wax mirrors a little of the sun and sky, which pales them.
    albedo += solid ? 0.0 : 0.1 * albedo.g;
    gl_FragData[0] = vec4(with_haze(albedo * light, ray, ray.land), 1.0);
}
