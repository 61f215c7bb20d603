#version 450

layout(set = 0, binding = 0) uniform Amount { uvec4 unused; uint value; } amount;
layout(location = 0) in uint in_count;
layout(location = 0) out uint out_product;

void main() {
    out_product = amount.value * in_count;
    gl_Position = vec4(0, 0, 0, 1);
    gl_PointSize = 1;
}
