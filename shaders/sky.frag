// The pixels that see no land: sky and clouds, or a plain backdrop.
#include "camera.glsl"
#include "ground.glsl"
#include "atmosphere.glsl"

const int CLOUD_STEPS = 22;

// Thin streaks, far overhead.
vec3 with_cirrus(vec3 behind, Ray ray) {
    vec2 p = ray.direction.xy / (max(ray.direction.z, 0.0) + 0.06);
    vec4 drift = textureLod(noises, 0.02 * p + cloud_offset.yx, 0.0);
    float curl = drift.a * (1.0 - 0.65 * grounded);
    float streaks = textureLod(noises, p * vec2(0.035, 0.09) + 0.12 * curl + cloud_offset, 0.0).a;
    float wisps = textureLod(noises, p * vec2(0.13, 0.45) + 0.7 * curl, 0.0).a;
    float veil = smoothstep(0.5, 0.95, 0.6 * drift.a + 0.45 * streaks + 0.2 * wisps - 0.23 + 0.25 * cloudiness);
    return mix(behind, 0.3 * sun_colour + 0.4 * behind,
        (0.6 - 0.3 * grounded) * veil * smoothstep(0.0, 0.08, ray.direction.z));
}

// Marches through a layer of flat-bottomed heaps.
vec3 with_cumulus(vec3 behind, Ray ray) {
    float thickness = mix(0.028, 0.032, grounded) * scope, rise = max(ray.direction.z, 0.004);
    float enter = max(cloud_base() - ray.origin.z, mix(0.04, 0.12, grounded) * scope) / rise;
    float stride = min(thickness / rise, 0.5 * scope) / float(CLOUD_STEPS);
    float jitter = fract(43758.5 * sin(dot(gl_FragCoord.xy, vec2(0.129898, 0.78233)))), clear = 1.0;
    // Seen from so low, billows must vary with height and across the view, but little along it.
    // They grow towards the zenith, where clouds are nearer.
    vec2 facing = 0.7 * ray.direction.xy / (rise + 0.55) + cloud_offset;
    vec4 tufts = textureLod(noises, 3.0 * facing, 0.0);
    vec3 glow = vec3(0.0);
    for (int i = 0; i < CLOUD_STEPS && clear > 0.02; i++) {
        float inside = (float(i) + jitter) * stride, level = inside * rise / thickness;
        vec2 p = ray.origin.xy + (enter + inside) * ray.direction.xy;
        vec4 billow = textureLod(noises, facing * mix(1.0, 0.6, grounded) + (enter + inside) * 0.05 / scope, 0.0);
        float heap = cloud_at(p, 1.2 * grounded), puff = mix(billow.a, tufts.a, 0.3 - 0.1 * grounded) - 0.5;
        float body = heap - 0.2 * level * level - 0.06 * exp(-9.0 * level) + (0.4 - 0.12 * grounded) * puff - 0.01
            + 0.05 * grounded;
        float caught = 1.0 - exp(-max(body, 0.0) * mix(420.0, 600.0, grounded) * stride / scope);
        float lit = 0.03 + exp(-9.0 * max(heap, 0.0)) * (0.36 + 0.9 * puff) + 0.9 * level - 0.25 * (billow.y - 0.5);
        glow += clear * caught * (daylight * vec3(0.28, 0.36, 0.54) + 0.42 * sun_colour * lit);
        clear *= 1.0 - caught;
    }
    return mix(behind, glow + clear * behind,
        exp(-mix(0.2, 0.15, grounded) * enter / scope) * smoothstep(0.004, 0.03, ray.direction.z));
}

void main() {
#ifdef PANORAMA
    float azimuth = radians(180.0) * screen.x, elevation = radians(45.0) * (screen.y + 1.0);
    Ray ray = Ray(eye, vec3(cos(elevation) * vec2(sin(azimuth), cos(azimuth)), sin(elevation)), FAR, false);
#else
    Ray ray = pixel_ray();
#endif
    if (surrounded > 0.5) {
        vec3 clear = sky(ray.direction);
        gl_FragData[0] = vec4(mix(clear, with_cumulus(with_cirrus(clear, ray), ray), min(10.0 * cloudiness, 1.0)), 1.0);
    } else {
        // A soft shadow sets the block on its backdrop.
        float away = (base - ray.origin.z) / min(ray.direction.z, -1e-6);
        float outside = beyond(ray.origin.xy + away * ray.direction.xy) / size;
        float shade = 1.0 - (1.0 - parallel) * (0.3 * exp(-60.0 * outside) + 0.15 * exp(-12.0 * outside));
        gl_FragData[0] = vec4(vec3(0.93, 0.935, 0.94) * shade, 0.0);
    }
}
