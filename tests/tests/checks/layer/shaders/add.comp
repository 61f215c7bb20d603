#version 450

layout(set = 0, binding = 0) uniform Amount { uvec4 unused; uint value; } amount;
layout(set = 0, binding = 1) buffer Total { uint total; };
layout(push_constant) uniform Push { uint factor; };

void main() {
    atomicAdd(total, amount.value * factor);
}
