#version 450

layout(set = 0, binding = 1) uniform sampler2D albedo_map;

layout(location = 0) in vec3 in_normal;
layout(location = 0) out vec4 out_color;

void main() {
    out_color = texture(albedo_map, in_normal.xy);
}
