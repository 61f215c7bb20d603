#version 450

layout(set = 0, binding = 0) uniform Camera {
    mat4 view;
    mat4 projection;
} camera;

layout(set = 2, binding = 0) uniform Object {
    mat4 model;
    vec4 tint;
} object;

layout(location = 0) in vec3 in_position;
layout(location = 1) in vec3 in_normal;
layout(location = 2) in float in_openness;
layout(location = 3) in vec2 in_uv;

// These locations have to match those of the fragment shader's inputs.
layout(location = 0) out vec3 out_normal;
layout(location = 1) out vec3 out_to_eye;
layout(location = 2) out float out_openness;
layout(location = 3) out vec3 out_position;
layout(location = 4) out vec2 out_uv;

void main() {
    mat4 model = object.model;
    vec4 position = model * vec4(in_position, 1.0);
    // The view matrix takes the eye to the origin, so undoing it there gives the eye's place.
    vec3 eye = -camera.view[3].xyz * mat3(camera.view);
    gl_Position = camera.projection * camera.view * position;
    out_normal = mat3(model) * in_normal;
    out_to_eye = eye - position.xyz;
    out_openness = in_openness;
    out_position = position.xyz;
    out_uv = in_uv;
}
