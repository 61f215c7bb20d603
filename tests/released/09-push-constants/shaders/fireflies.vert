#version 450

#include "firefly.glsl"

layout(set = 0, binding = 0) uniform Camera {
    mat4 view;
    mat4 projection;
} camera;

// Without `readonly`, a vertex shader would need the feature vertexPipelineStoresAndAtomics.
layout(set = 0, binding = 6, std430) readonly buffer Fireflies {
    Firefly fireflies[];
};

layout(location = 0) out vec2 out_corner;
layout(location = 1) out float out_glow;

const vec2 CORNERS[6] = {{-1, -1}, {1, -1}, {1, 1}, {-1, -1}, {1, 1}, {-1, 1}};

void main() {
    Firefly firefly = fireflies[gl_InstanceIndex];
    float height = firefly.height + 0.12 * sin(5.0 * firefly.angle);
    vec3 centre = vec3(sin(firefly.angle), 0.0, cos(firefly.angle)) * firefly.radius;
    vec4 seen = camera.view * vec4(centre.x, height, centre.z, 1.0);

    // The square is spread out in the camera's space, so that it always faces the camera.
    out_corner = CORNERS[gl_VertexIndex];
    out_glow = 0.06 + max(sin(TAU * firefly.phase), 0.0);
    gl_Position = camera.projection * (seen + vec4(0.11 * out_corner, 0.0, 0.0));
}
