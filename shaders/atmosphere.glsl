// Sky, haze and the clouds' shadows. Distances scale with the map, so any scope of land has depth.
uniform vec3 sun, sun_colour;
uniform vec2 cloud_offset, focus;
uniform float daylight, brightness, haze, cloudiness, air;
uniform float grounded;  // 1 for a camera near the ground, which looks higher into the sky

// Environment._clear_sky repeats this, for machines without OpenGL.
vec3 sky(vec3 direction) {
    float rise = max(direction.z, 0.0) * (1.0 - 0.45 * grounded);
    float sunward = max(0.5 + 0.5 * dot(direction, sun), 0.0);
    float warmth = 0.06 + 0.6 * sunward * sunward * sunward;
    vec3 horizon = mix(vec3(0.42, 0.58, 0.84) * daylight, vec3(0.42, 0.44, 0.4) * sun_colour, warmth);
    vec3 middle = vec3(0.115, 0.27, 0.62) * daylight * (0.8 + 0.6 * sunward * sunward);
    vec3 zenith = vec3(0.04, 0.12, 0.38) * daylight;
    vec3 colour = mix(mix(zenith, middle, exp(-3.5 * rise)), horizon, exp(-13.0 * rise));
    return air * (colour + sun_colour * (0.12 * pow(sunward, 60.0) + 0.8 * pow(sunward, 1200.0)));
}

// The light on a surface from the open part of the sky.
vec3 sky_light(vec3 normal) {
    vec3 blue = daylight * vec3(0.29, 0.43, 0.70) * (0.62 + 0.38 * normal.z);
    return blue + 0.03 * sun_colour * max(dot(normal, sun), 0.0);
}

// What is left of `light` from the point `away` metres along the ray, with the glow of the air between.
vec3 with_haze(vec3 light, Ray ray, float away) {
    vec3 p = ray.origin + away * ray.direction;
    // Haze thins exponentially with height, so that it pools in the valleys.
    float scale = max(0.4 * (highest - lowest), 0.03 * scope);
    float a = max(ray.origin.z - lowest, 0.0) / scale, b = max(p.z - lowest, 0.0) / scale;
    float density = abs(a - b) < 0.01 ? exp(-a) : (exp(-b) - exp(-a)) / (a - b);
    float path = away / scope;
    // The open sea keeps its horizon.
    if (sinking > 0.0) path = 1.9 * path / (path + 1.5);
    path *= haze * (0.22 + 0.75 * min(path, 1.7));
    vec3 clear = exp(-path * (vec3(0.055, 0.105, 0.21) + vec3(0.36, 0.46, 0.62) * density));
    float gone = sinking > 0.0 ? 0.0 : air * smoothstep(0.45, 0.98, beyond(p.xy) / reach);
    vec3 glow = mix(sky(vec3(ray.direction.xy, 0.0)), sky(ray.direction), gone);
    // Diagrams have no haze, and a thin veil keeps their colours from glaring.
    return mix(glow, light * brightness, clear * (1.0 - gone) * mix(0.975, 1.0, surrounded));
}

float cloud_base() {
    return highest + 0.07 * scope;
}

// Above zero under a cloud, and the more the taller it is.
float cloud_at(vec2 p, float lod) {
    float front = sin(0.9 * p.x / scope + 40.0 * cloud_offset.x) * sin(0.7 * p.y / scope + 40.0 * cloud_offset.y);
    return textureLod(noises, p / (4.2 * scope) + cloud_offset, lod).a + 0.09 * front - 0.83 + 0.45 * cloudiness;
}

// How much of the sun the clouds let through. They keep clear of the picture's subject.
float cloud_shadow(vec3 p) {
    float cloud = cloud_at(p.xy + sun.xy / max(sun.z, 0.1) * (cloud_base() - p.z), 0.5);
    cloud -= 0.25 * fade_out(0.12, 0.3, distance(p.xy, focus) / scope);
    return 1.0 - 0.85 * smoothstep(-0.02, 0.06, cloud) * min(10.0 * cloudiness, 1.0);
}
