// The pixels that see land, with its rocks and river beds, or the wall of a block.
#include "camera.glsl"
#include "ground.glsl"
#include "atmosphere.glsl"
#include "materials.glsl"
#include "shadow_map.glsl"
uniform sampler2D g_albedo, g_normal;
const vec3 MUD = vec3(0.13, 0.09, 0.045);

vec3 wall(vec3 p, float surface, float footprint) {
    vec2 inset = min(p.xy, extent - p.xy);
    vec3 normal = vec3(sign(p.xy - 0.5 * extent) * step(inset, inset.yx), 0.0);
    float bed = bed_at((p.z - 0.25 * surface) * 5000.0 / size, footprint * 5000.0 / size);
    vec3 albedo = mix(vec3(0.10, 0.075, 0.055), vec3(0.27, 0.21, 0.15), bed);
    albedo *= 0.5 + 0.5 * smoothstep(0.0, 0.004 * size, surface - p.z);
    return albedo * (0.5 + 0.5 * sun_colour * max(dot(normal, sun), 0.0));
}

void main() {
    Ray ray = pixel_ray();
    vec3 p = ray.origin + ray.land * ray.direction;
    MapCoord coord = locate(surrounded > 0.5 ? p.xy : clamp(p.xy, vec2(0.0), 0.999999 * extent));
    float footprint = footprint_at(ray.land), lod = log2(footprint / coord.cell);
    vec4 shape = textureLod(shape_map, coord.uv, lod), wet = water_at(coord, lod);
    vec4 splat = textureLod(splat_map, coord.uv, lod);
    // Grass takes the place of a road that is not repeated.
    float bare = 1.0 - min(3.0 * textureLod(water_map, coord.uv, lod).a, 1.0) * (1.0 - coord.real);
    vec3 normal = normal_of(shape, coord), seen = p;
    Splat cover = Splat(splat.x, splat.y, splat.z, splat.w * bare, wet.r * bare, wet.a, shape.a,
        paint_at(coord, lod), layer_surface_at(coord, lod));
    Palette palette = palette_at(coord, lod);
    float river = river_at(p.xy, wet, footprint), tone = 1.0;
#ifdef CLOSE
    // The mesh is the water's surface, and the bed lies where the ray goes on to.
    float depth = max(lake_depth(wet), RIVER_DEPTH * river);
    seen.xy += 1.1 * min(depth, 2.0) * ray.direction.xy;
    // Pebbles lie on a bed of sand. A marsh's has none, and is covered in mud.
    float drowned = smoothstep(0.0, 0.05, depth), sandy = smoothstep(0.0, 0.1, cover.sand);
    float muddy = ray.instance ? 0.0 : 0.8 * drowned * (1.0 - sandy);
    cover.scree = max(cover.scree, drowned * sandy);
    tone = 1.0 - 0.4 * smoothstep(0.0, 0.004, max(depth, 0.01 * (sea + 0.45 - p.z)));
    river *= painted_share(footprint);
    if (ray.instance) {
        normal = normalize(2.0 * texelFetch(g_normal, ivec2(gl_FragCoord.xy), 0).xyz - 1.0);
        cover = Splat(cover.snow * smoothstep(0.5, 0.9, normal.z), 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, vec4(0.0), vec3(0.0));
        seen = p;
        river = 0.0;
    }
#endif
    Material ground = material(seen, normal, ray.direction, cover, palette, footprint);
    float sunlit = smoothstep(0.1, 0.9, land_shadow(p.xy, coord, lod)) * cloud_shadow(p);
#ifdef CLOSE
    vec4 stored = texelFetch(g_albedo, ivec2(gl_FragCoord.xy), 0);
    ground.albedo = mix(ground.albedo, MUD, muddy);
    ground.normal = normalize(mix(ground.normal, normal, muddy));
    ground.albedo *= ray.instance ? 5.0 * stored.rgb * stored.rgb : vec3(tone);
    sunlit *= instance_shadow(p + 0.04 * normal, ray.instance ? 0.15 : 0.0);
#endif
    float open = shape.z * shape.z / max(0.5 + 0.5 * normal.z, 0.5);
    // Rough ground is brighter under a grazing sun than Lambert's law has it.
    float facing = max(dot(ground.normal, sun), 0.0);
    vec3 light = sun_colour * sunlit * ground.sunlit * facing * 1.18 / (1.0 + 0.3 * facing);
    light += sky_light(ground.normal) * open * ground.open;
    // Sunlit slopes opposite, of much the same colour, throw light into the shade.
    vec3 bounce = sun_colour * (0.025 + 0.3 * min(mix(palette.dry_grass, ground.albedo, 0.5), 0.2));
    light += bounce * (1.0 - shape.z + 0.6 * max(-dot(ground.normal.xy, sun.xy), 0.0) + 0.1) * ground.open
        * mix(0.35, 1.0, air);
    vec3 colour = ground.albedo * light;
    float rapids = smoothstep(0.5, 1.0, 2.2 * length(normal.xy) + 1.5 * (eddies_at(p.xy, footprint).x - 0.5));
    vec3 stream = mix(0.5 * shallows_colour + 0.04, vec3(0.45), 0.6 * rapids);
    stream *= (sun_colour * sunlit * sun.z + sky_light(normal) * open);
    stream += (0.02 + 0.07 * pow(max(1.0 + ray.direction.z, 0.0), 3.0)) * sky(vec3(ray.direction.xy, 0.0));
    colour = mix(colour, stream, river);

    if (surrounded + parallel < 0.5 && !ray.instance && on_edge(p.xy, footprint))
        colour = wall(p, height_at(coord), footprint);
    gl_FragData[0] = vec4(with_haze(colour, ray, ray.land), 1.0);
}
