// The pixels that see the sea, a lake or a river.
#include "camera.glsl"
#include "ground.glsl"
#include "atmosphere.glsl"
#include "materials.glsl"
#include "shadow_map.glsl"
#include "falls.glsl"
uniform sampler2D lit;

const int MIRROR_STEPS = 26, RAPIDS_TAPS = 12;
const float RAPIDS_RADIUS = 10.0;
// Rise over run, between which water turns white when it is seen from afar.
const float GENTLEST_RAPIDS = 0.05, STEEPEST_RAPIDS = 0.26;
// Likewise, between which it leaves its bed and falls.
const float GENTLEST_FALL = 0.9, STEEPEST_FALL = 2.0;

#ifdef CLOSE
// What a ray that leaves the water meets in the picture, with its trees and clouds, or else the sky.
vec3 reflected(vec3 p, vec3 direction) {
    float start = dot(p - eye, ahead), rate = dot(direction, ahead);
    if (parallel > 0.5 || rate < 0.05) return sky(direction);
    vec2 from = on_screen(p, start), to = on_screen(eye + direction, rate);
    // Steps across the picture to where the ray vanishes; once past a surface, halves the last step.
    float before = 0.0, after = 1.0, stride = 1.0 / 14.0, share = stride * (0.2 + 0.8 * dither());
    for (int i = 0; i < MIRROR_STEPS && after - before > 0.01; i++) {
        float met = abs(textureLod(g_depth, 0.5 + 0.5 * mix(from, to, share), 0.0).r);
        if (met > start && met * (1.0 - share) < start) after = share;
        else before = share;
        share = min(before + stride, 0.5 * (before + after));
    }
    vec2 place = mix(from, to, after);
    vec4 light = textureLod(lit, 0.5 + 0.5 * place, 0.0);
    float met = abs(textureLod(g_depth, 0.5 + 0.5 * place, 0.0).r);
    return mix(sky(direction), light.rgb, light.a * fade_out(1.0, 1.25, place.y) * float(met == 0.0 || met > start));
}

float level_at(vec2 uv) {
    return textureLod(heights, uv, 0.0).r;
}

// The fall of the water's surface, taken a little way down the bed and on the side with less of a step, to miss the
// bank.
vec2 fall_at(MapCoord coord) {
    vec2 texel = 1.0 / vec2(textureSize(heights, 0)), east = vec2(texel.x, 0.0), north = vec2(0.0, -texel.y);
    vec2 lean = 2.0 * textureLod(shape_map, coord.uv, 0.0).xy - 1.0;
    coord.uv += 1.5 * (lean.x * east + lean.y * north) / (length(lean) + 0.03);
    float level = level_at(coord.uv);
    vec2 before = vec2(level_at(coord.uv - east), level_at(coord.uv - north)) - level;
    vec2 after = level - vec2(level_at(coord.uv + east), level_at(coord.uv + north));
    return max(min(before, after), min(max(before, after), 0.0)) * coord.mirror / coord.cell;
}

// How steep the water is over several metres. Its surface is made of straight reaches, which would show as stripes.
// A negative `here` skips the work.
float mean_steepness(MapCoord coord, float here) {
    vec2 texel = 1.0 / vec2(textureSize(heights, 0)), way = vec2(1.0, 0.0);
    float level = level_at(coord.uv), radius = max(RAPIDS_RADIUS, 2.0 * coord.cell);
    vec2 sum = 0.3 * vec2(here, 1.0);
    for (int i = 0; i < RAPIDS_TAPS && here >= 0.0; i++) {
        float away = radius * (float(i) + 2.0) / float(RAPIDS_TAPS + 1);
        vec2 uv = coord.uv + way * away / coord.cell * texel;
        float wet = smoothstep(0.1, 0.3, lake_depth(textureLod(water_map, uv, 0.0)));
        // Over all directions, a plane rises or falls by 2 / pi of its slope.
        sum += wet * vec2(1.57 * abs(level_at(uv) - level) / away, 1.0);
        way = mat2(-0.7374, 0.6755, -0.6755, -0.7374) * way;
    }
    return sum.x / sum.y;
}

// The rise of the surface itself, where `fall_at` looks a little ahead.
vec2 rise_at(MapCoord coord) {
    vec2 texel = 0.75 / vec2(textureSize(heights, 0)), east = vec2(texel.x, 0.0), north = vec2(0.0, -texel.y);
    vec2 ahead = vec2(level_at(coord.uv + east), level_at(coord.uv + north));
    return (ahead - vec2(level_at(coord.uv - east), level_at(coord.uv - north))) * coord.mirror / (1.5 * coord.cell);
}

// From 1 under a fall to 0 in calm water.
float boil_at(vec3 p) {
    float boil = 0.0;
    for (int i = 0; i < FALLS; i++) {
        vec3 local = from_fall(p, i);
        float reach = 1.0 + 0.5 * fall_shapes[i].z + 0.3 * fall_feet[i].w;
        float away = length(vec3(local.x, max(abs(local.y) - 0.4 * fall_shapes[i].z, 0.0), 4.0 * local.z));
        boil = max(boil, exp(-1.6 * away / reach) * float(fall_feet[i].w > 0.0));
    }
    return boil;
}

// The density of falling water, from 0 to 1: ropes that run the whole way down, torn into plumes.
float curtain_at(vec3 p, float footprint) {
    float across = dot(p.xy, normalize(right.xy)), down = p.z / exaggeration;
    float ropes = tiled(noises, vec2(across, 0.04 * down), 47.0, footprint).b;
    float plumes = tiled(noises, vec2(across + 0.8 * ropes, 0.25 * down + 9.0 * ropes), 23.0, footprint).b;
    float drops = tiled(noises, vec2(across, 0.2 * down), 5.3, footprint).b;
    return clamp(0.5 + 1.6 * (ropes - 0.5) + 1.6 * (plumes - 0.5) + 0.6 * (drops - 0.5), 0.0, 1.0);
}
#else
// What a ray that leaves the water meets: the land in its plain colours, or else the sky.
vec3 reflected(vec3 p, vec3 direction) {
    float away = 0.0012 * scope * (1.0 + 0.26 * dither());
    vec3 q = p;
    bool hit = false;
    for (int i = 0; i < MIRROR_STEPS && !hit && q.z < highest; i++) {
        away *= 1.26;
        q = p + away * direction;
        hit = q.z < height_at(roughly_locate(q.xy)) && (surrounded > 0.5 || beyond(q.xy) == 0.0);
    }
    MapCoord coord = roughly_locate(q.xy);
    vec4 splat = textureLod(splat_map, coord.uv, 2.0);
    vec3 normal = normal_of(textureLod(shape_map, coord.uv, 2.0), coord);
    vec3 albedo = mix(mix(grass_colour, scree_colour, splat.w), 0.5 * (rock_colour + pale_rock_colour), splat.z);
    albedo = mix(mix(albedo, forest_colour, splat.y), snow_colour, splat.x);
    vec3 light = sun_colour * land_shadow(q.xy, coord, 2.0) * max(dot(normal, sun), 0.0) + sky_light(normal);
    return hit ? with_haze(albedo * light, Ray(p, direction, away, false), away) : sky(direction);
}
#endif

void main() {
    Ray ray = pixel_ray();
    float to_water = to_sea(ray), away = min(to_water, ray.land);
    bool at_sea = to_water < ray.land;
    vec3 p = ray.origin + away * ray.direction;
    MapCoord coord = locate(p.xy);
    vec4 wet = textureLod(water_map, coord.uv, 0.0);
    float footprint = footprint_at(away), bed = height_at(coord);
    float depth = at_sea ? max(sea - bed, 0.0) / exaggeration : lake_depth(wet);
    float covered = at_sea ? 1.0 : smoothstep(0.003, 0.02 + 0.03 * min(footprint, 6.0), depth);
#ifdef CLOSE
    float river = at_sea ? 0.0 : river_at(p.xy, wet, footprint);
    covered = max(covered, smoothstep(0.0, 0.08, river) * (1.0 - painted_share(footprint)));
    depth = max(depth, RIVER_DEPTH * river);
#endif
    bool on_side = surrounded + parallel < 0.5 && on_edge(p.xy, footprint);
    if (covered == 0.0 || on_side && !at_sea) discard;

    // Wind roughens the water in patches. Waves too small to see still tilt it towards the eye.
    float stretched = footprint / sqrt(max(-ray.direction.z, 0.02));
    vec4 swell = tiled(noises, p.xy * vec2(1.0, 0.45), 900.0 * detail_scale(), stretched);
    vec4 gusts = tiled(noises, p.xy * vec2(0.6, 1.0), 0.8 * size, stretched);
    float wind = (at_sea ? 0.45 : 0.03) + (at_sea ? 0.7 : 0.2) * smoothstep(0.35, 0.65, gusts.a);
    vec2 tilt = wind * (0.3 * (swell.xy - 0.5) - 0.045 * ray.direction.xy);
    float foam = at_sea ? 0.7 * patches((1.3 * gusts.b - 0.3) * 0.6 * exp(-depth / 1.4), swell.b, 0.2) : 0.0;
    vec3 clear = vec3(0.0);
    vec2 behind = 0.5 + 0.5 * screen;
#ifdef CLOSE
    // Ripples and foam are drawn out along the current.
    vec2 fall = at_sea ? vec2(0.0) : fall_at(coord);
    float steep = length(fall), pace = min(7.0 * sqrt(steep), 1.0);
    vec2 flow = pace * fall / (steep + 1e-6);
    float broad = max(stretched, 0.17), narrow = max(stretched, 0.02);
    vec4 waves = 0.5 * (tiled(noises, p.xy, 23.0, broad) + tiled(noises, p.xy + 0.3 * flow, 23.0, broad));
    vec4 streaks = tiled(noises, p.yx, 9.0, narrow) + tiled(noises, p.yx + 0.08 * flow.yx, 9.0, narrow);
    streaks = (streaks + tiled(noises, p.yx + 0.18 * flow.yx, 9.0, narrow)) / 3.0;
    vec2 wavelets = tiled(noises, p.yx, 6.1, max(stretched, 0.06)).xy - 0.5;
    vec2 ripple = (0.03 + 0.3 * wind + 0.36 * pace) * (waves.xy - 0.5 + 0.6 * wavelets.yx);
    tilt = mix(0.45, 1.0, smoothstep(0.02, 0.5, footprint)) * tilt + ripple - 0.03 * pace * ray.direction.xy;
    float froth = 0.5 + 0.9 * (streaks.b - 0.5) + 0.5 * (waves.b - 0.5);
    float breakers = exp(-depth / 0.7) * (0.22 + 0.3 * sin(9.0 * sqrt(depth) + 14.0 * swell.a))
        + 0.2 * exp(-depth / 0.04);
    float whitening = sqrt(smoothstep(0.005, 0.25, steep)), afar = smoothstep(0.1, 0.4, footprint);
    float reach_steepness = mean_steepness(coord, at_sea || afar == 0.0 ? -1.0 : steep);
    whitening = mix(whitening, smoothstep(GENTLEST_RAPIDS, STEEPEST_RAPIDS, reach_steepness), afar);
    float white = at_sea ? breakers : 0.75 * whitening * smoothstep(0.0, 0.15, depth) * (0.3 + 1.4 * waves.a);
    foam = mix(0.8 * patches(white, froth, 0.2), max(foam, 0.5 * white), smoothstep(0.15, 0.8, footprint));

    vec2 rise = at_sea ? vec2(0.0) : rise_at(coord) / exaggeration;
    float sheer = smoothstep(GENTLEST_FALL, STEEPEST_FALL, length(rise));
    // A cliff that stands in the water is as steep as a fall, but has none above it.
    vec2 uphill = normalize(rise * coord.mirror * vec2(1.0, -1.0) + 1e-9) / vec2(textureSize(heights, 0));
    float fed = smoothstep(0.02, 0.1, lake_depth(textureLod(water_map, coord.uv + uphill, 0.0)));
    float falling = sheer * fed, boil = at_sea ? 0.0 : boil_at(p);
    foam = max(foam, max(0.9 * patches(1.15 * boil, froth, 0.3), boil * boil));
    float curtain = curtain_at(p, footprint);
    // A fall frays at its edges, where the wet rock shows through.
    covered *= mix(1.0, fed * smoothstep(0.1, 0.7, curtain + 0.9 * min(depth, 0.5) - 0.2), sheer);
    foam = mix(foam, 0.55 + 0.45 * curtain, falling);

    float under = at_sea ? max(depth, (sea - ray.origin.z - ray.land * ray.direction.z) / exaggeration) : depth;
    // From afar even a shallow stream shows its own colour, and not that of its bed.
    under += at_sea ? 0.0 : 0.5 * smoothstep(0.1, 0.6, footprint) * smoothstep(0.0, 0.15, depth);
    clear = exp(-under * vec3(1.0, 0.55, 0.62) * (at_sea ? 0.6 : 1.2) * (1.0 + 2.0 * smoothstep(0.1, 1.5, footprint)));
    clear *= fade_out(0.6 * CLEAR_DEPTH, CLEAR_DEPTH, under) * float(ray.land < FAR && !on_side);
    vec2 bent = behind + ripple * min(under, 0.5) * 0.7 / (1.0 + away);
    if (textureLod(g_depth, bent, 0.0).r > 0.9 * dot(p - eye, ahead)) behind = bent;
#endif
    vec3 normal = normalize(vec3(tilt, 1.0)), mirrored = reflect(ray.direction, normal);
    mirrored.z = max(mirrored.z, 0.01);
    float fresnel = 0.02 + 0.98 * pow(1.0 - clamp(dot(-ray.direction, normal), 0.0, 1.0), 5.0);

    float sunlit = land_shadow(p.xy, coord, 1.0) * cloud_shadow(p);
#ifdef CLOSE
    sunlit *= instance_shadow(p, 0.0);
#endif
    vec3 light = sun_colour * sun.z * (0.25 + 0.75 * sunlit) + sky_light(normal);
    vec3 body = mix(deeps_colour, shallows_colour, exp(-depth / 14.0) * 0.75 + 0.1 * exp(-depth / 70.0));
    body *= 0.62 + 0.25 * wind * (swell.b + 2.0 * dot(swell.xy - 0.5, sun.xy));
    if (!at_sea) body = mix(body, 0.45 * shallows_colour, 0.4) * mix(0.4, 0.75, smoothstep(0.05, 2.0, footprint));
#ifndef CLOSE
    body = mix(body, at_sea ? 0.45 * sand_colour : 0.5 * shallows_colour + 0.06,
        exp(-depth / (at_sea ? 1.2 : 3.0)) * wet.r);
#endif
    vec3 colour = body * light * (1.0 - fresnel) * (1.0 - clear.g) + fresnel * reflected(p, mirrored);
    colour += sun_colour * sunlit * fresnel * 4.0 * pow(max(dot(mirrored, sun), 0.0), 150.0);
    colour = mix(colour, 0.7 * light, foam);
#ifdef CLOSE
    colour = mix(colour, spray_light(sunlit) * mix(0.65, 0.2 + 0.7 * curtain, falling), foam * max(falling, boil));
#endif
    if (on_side) colour = mix(deeps_colour, 0.6 * shallows_colour, exp((p.z - sea) / (0.008 * size))) * 1.5;

    // The bed's light has been through the air already.
    clear *= (1.0 - fresnel) * (1.0 - foam);
    vec3 ground = textureLod(lit, behind, 0.0).rgb;
    colour = with_haze(colour / (1.001 - clear.g), ray, away) * (1.001 - clear.g) + clear * ground;
    gl_FragData[0] = tonemapped(mix(ground, colour, covered));
}
