#version 450

layout(set = 0, binding = 0) uniform Camera {
    mat4 view;
    mat4 projection;
} camera;

struct Object {
    mat4 model;
    uint material;
};

layout(set = 1, binding = 3, std430) readonly buffer Objects {
    Object objects[];
};

layout(location = 0) in vec3 in_position;
layout(location = 1) in vec3 in_normal;
layout(location = 2) in vec4 in_color;
layout(location = 3) in vec2 in_uv;
layout(location = 4) in vec4 in_tangent;

// These locations have to match those of the fragment shader's inputs.
layout(location = 0) out vec3 out_normal;
layout(location = 1) out vec3 out_to_eye;
layout(location = 2) out vec4 out_tint;
layout(location = 3) out vec3 out_position;
layout(location = 4) out vec2 out_uv;
layout(location = 5) out vec4 out_tangent;
layout(location = 6) flat out uint out_material;

void main() {
    // Each draw has one instance, so this is the `first_instance` of its command.
    Object object = objects[gl_InstanceIndex];
    out_material = object.material;
    mat4 model = object.model;
    vec4 position = model * vec4(in_position, 1.0);
    // The view matrix takes the eye to the origin, so undoing it there gives the eye's place.
    vec3 eye = -camera.view[3].xyz * mat3(camera.view);
    gl_Position = camera.projection * camera.view * position;
    // A file's matrix may stretch or mirror a mesh. These cross products keep a normal at right
    // angles to the surface, like the inverse transpose, and also work for a mesh squashed flat.
    mat3 m = mat3(model);
    float mirror = determinant(m) < 0.0 ? -1.0 : 1.0;
    mat3 normal_matrix = mirror * mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
    out_normal = normalize(normal_matrix * in_normal);
    out_tangent = vec4(normalize(m * in_tangent.xyz), mirror * in_tangent.w);
    out_to_eye = eye - position.xyz;
    out_tint = in_color;
    out_position = position.xyz;
    out_uv = in_uv;
}
