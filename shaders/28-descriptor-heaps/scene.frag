#version 450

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

layout(set = 1, binding = 0) uniform sampler2D albedo_map;

layout(set = 1, binding = 1) uniform Finish {
    float shininess;
    float gloss;
    float metalness;
} finish;

layout(set = 2, binding = 0) uniform Object {
    mat4 model;
    vec4 tint;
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
    vec3 albedo = texture(albedo_map, in_uv).rgb * object.tint.rgb;
    vec3 normal = normalize(in_normal);
    vec3 light = shade(albedo, normal);
    // Light has no upper bound, so it is eased into the range that a screen can show.
    out_color = vec4(1.0 - exp(-light * lights.exposure), 1.0);
}
