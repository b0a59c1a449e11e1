// Laid over the picture: the rock that waterfalls keep wet, and the spray at their feet.
#include "camera.glsl"
#include "ground.glsl"
#include "atmosphere.glsl"
#include "falls.glsl"

// The optical depth through the middle of a cloud of spray, and how much darker wet rock is.
const float SPRAY_DEPTH = 1.5, WETTING = 0.6;

void main() {
    Ray ray = pixel_ray();
    vec3 p = ray.origin + min(ray.land, 1e9) * ray.direction, middle = ray.origin;
    float depth = 0.0, wet = 0.0;
    for (int i = 0; i < FALLS; i++) {
        float drop = fall_feet[i].w, width = fall_shapes[i].z;
        if (drop == 0.0) break;
        // The spray is a flattened Gaussian cloud, whose integral along the ray has a closed form.
        vec3 radii = vec3(vec2(0.45 * width + 0.13 * drop), 0.5 + 0.13 * drop);
        vec3 centre = fall_feet[i].xyz + vec3(0.3 * radii.x * fall_shapes[i].xy, 0.1 * radii.z);
        vec3 start = (ray.origin - centre) / radii, pace = ray.direction / radii;
        float closest = -dot(start, pace) / dot(pace, pace), rate = length(pace);
        vec3 miss = start + closest * pace;
        float before = smoothstep(-1.5, 1.5, rate * (min(ray.land, 1e9) - closest))
            - smoothstep(-1.5, 1.5, -rate * closest);
        vec2 seen = vec2(dot(miss, normalize(right)), miss.z);
        float billows = textureLod(noises, 0.045 * seen + 0.37 * float(i), 1.5).b;
        float own = SPRAY_DEPTH * before * exp(-dot(miss, miss) * (1.7 - 1.1 * billows));
        middle = own > depth ? centre : middle;
        depth += own;

        vec3 local = from_fall(p, i);
        float streaks = textureLod(noises, vec2(local.y / 60.0, local.z / 330.0), 1.0).b;
        float reach = (0.8 * width + 0.25 * max(drop - local.z, 0.0)) * (0.5 + 1.1 * streaks);
        float beside = fade_out(0.5 * reach, reach, length(vec2(local.y, max(local.x, 0.0))));
        wet = max(wet, beside * fade_out(drop, drop + 1.0, local.z) * fade_out(0.2 * drop, 0.4 * drop, -local.x));
    }
    if (depth + wet < 0.004) discard;

    float under_water = smoothstep(0.0, 0.15, lake_depth(textureLod(water_map, locate(p.xy).uv, 0.0)));
    float spray = 1.0 - exp(-depth), dark = WETTING * wet * (1.0 - under_water) * float(!ray.instance);
    float away = distance(middle, ray.origin), opacity = 1.0 - (1.0 - spray) * (1.0 - dark);
    vec3 light = 0.62 * spray_light(land_shadow(middle.xy, locate(middle.xy), 1.0) * cloud_shadow(middle));
    vec3 white = tonemapped(with_haze(light, ray, away)).rgb;
    vec3 black = tonemapped(with_haze(vec3(0.0), ray, min(ray.land, 1e9))).rgb;
    gl_FragData[0] = vec4(mix(black, white, spray / max(opacity, 1e-6)), opacity);
}
