#version 450

#include "firefly.glsl"

layout(local_size_x = 64) in;

// The array has no length of its own: it is as long as the descriptor's range allows.
layout(set = 0, binding = 6, std430) buffer Fireflies {
    Firefly fireflies[];
};

layout(set = 0, binding = 7, std430) buffer Swarm {
    float delta;
    uint glowing;
} swarm;

const float FLASHES_PER_SECOND = 0.3;

void main() {
    uint index = gl_GlobalInvocationID.x;
    // The last workgroup reaches past the end of the array.
    if (index >= fireflies.length()) {
        return;
    }

    Firefly firefly = fireflies[index];
    firefly.angle = mod(firefly.angle + firefly.speed * swarm.delta, TAU);
    firefly.phase = fract(firefly.phase + FLASHES_PER_SECOND * swarm.delta);
    fireflies[index] = firefly;

    // Many invocations get here at once. A plain `+= 1` would lose some of their counts.
    if (firefly.phase < 0.5) {
        atomicAdd(swarm.glowing, 1);
    }
}
