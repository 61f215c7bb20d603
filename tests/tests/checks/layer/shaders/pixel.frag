#version 450

layout(set = 0, binding = 1) buffer Total { uint total; };
layout(push_constant) uniform Push { uint factor; };
layout(location = 0) flat in uint in_product;

void main() {
    atomicAdd(total, in_product * factor);
}
