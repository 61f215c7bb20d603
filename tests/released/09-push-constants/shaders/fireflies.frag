#version 450

layout(location = 0) in vec2 in_corner;
layout(location = 1) in float in_glow;

layout(location = 0) out vec4 out_color;

void main() {
    float inward = max(1.0 - length(in_corner), 0.0);
    float brightness = 0.22 * inward * inward * inward + 5.0 * pow(inward, 12.0);
    out_color = vec4(vec3(1.0, 0.9, 0.25) * brightness * in_glow, 0.0);
}
