#version 450

layout(set = 0, binding = 0) uniform Camera {
    mat4 view;
    mat4 projection;
    mat4 lamp;
} camera;

layout(set = 2, binding = 0) uniform Object {
    mat4 model;
    vec4 tint;
} object;

layout(location = 0) in vec3 in_position;

void main() {
    gl_Position = camera.lamp * (object.model * vec4(in_position, 1.0));
}
