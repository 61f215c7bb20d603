#version 450

#include "mosaic.glsl"

const int LAMPS = 3;

layout(set = 0, binding = 2, std140) uniform Lights {
    vec3 sky;               // offset   0
    vec3 ground;            // offset  16
    float exposure;         // offset  28
    mat3 rig;               // offset  32
    vec3 positions[LAMPS];  // offset  80
    vec3 colors[LAMPS];     // offset 128
    float powers[LAMPS];    // offset 176
} lights;

layout(set = 0, binding = 7, std430) readonly buffer Swarm {
    float delta;
    uint glowing;
} swarm;

// The light that one glowing firefly adds to the whole scene.
const vec3 FIREFLY_LIGHT = vec3(0.0011, 0.001, 0.0002);

// One texture for the body of a prop, one for its foot and one for its rim.
layout(set = 1, binding = 0) uniform sampler2D albedo_maps[3];

layout(set = 1, binding = 1) uniform Finish {
    float shininess;
    float gloss;
    float metalness;
} finish;

// Offsets count from the start of all push constants, not from the start of this stage's range.
layout(push_constant) uniform Object {
    layout(offset = 64) vec4 tint;
} object;

layout(location = 0) in vec3 in_normal;
layout(location = 1) in vec3 in_to_eye;
layout(location = 2) in float in_openness;
layout(location = 3) in vec3 in_position;
layout(location = 4) in vec2 in_uv;

layout(location = 0) out vec4 out_color;

// The light that leaves a surface of this colour towards the eye.
vec3 shade(vec3 albedo, vec3 normal) {
    vec3 to_eye = normalize(in_to_eye);
    vec3 diffuse = mix(lights.ground, lights.sky, normal.y * 0.5 + 0.5);
    diffuse += FIREFLY_LIGHT * swarm.glowing;
    vec3 specular = vec3(0.0);
    for (int i = 0; i < LAMPS; i++) {
        vec3 offset = lights.rig * lights.positions[i] - in_position;
        vec3 to_lamp = normalize(offset);
        float strength = lights.powers[i] / dot(offset, offset);
        vec3 arriving = lights.colors[i] * strength * max(dot(normal, to_lamp), 0.0);
        float facing = max(dot(normal, normalize(to_lamp + to_eye)), 0.0);
        diffuse += arriving;
        specular += arriving * pow(facing, finish.shininess);
    }
    // A metal scatters less light, and colours what it reflects.
    diffuse *= 1.0 - finish.metalness;
    specular *= finish.gloss * mix(vec3(1.0), albedo, sqrt(finish.metalness));
    return (albedo * diffuse + specular) * in_openness;
}

void main() {
    // All three are read before one is chosen: picking a mip level needs the neighbouring pixels,
    // and they might have taken another branch.
    vec3 body = texture(albedo_maps[0], in_uv).rgb;
    vec3 foot = texture(albedo_maps[1], in_uv).rgb;
    vec3 rim = texture(albedo_maps[2], in_uv).rgb;
    vec3 albedo = (in_uv.y < 0.28 ? rim : in_uv.y > 0.82 ? foot : body) * object.tint.rgb;
    vec3 normal = normalize(in_normal);
    lay_mosaic(in_position, albedo, normal);
    vec3 light = shade(albedo, normal);
    // Light has no upper bound, so it is eased into the range that a screen can show.
    out_color = vec4(1.0 - exp(-light * lights.exposure), 1.0);
}
