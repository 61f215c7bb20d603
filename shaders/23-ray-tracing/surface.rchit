#version 460
#extension GL_EXT_ray_tracing : require
#extension GL_EXT_nonuniform_qualifier : require

#include "surface.glsl"

// Arrays of floats, because std430 would start a `vec3` at a multiple of 16 and Rust did not.
struct Vertex {
    float position[3];
    float normal[3];
    float uv[2];
    float openness;
};

struct Object {
    vec4 tint;
    Finish finish;
    uint material;
    uint first_index;
};

layout(set = 1, binding = 0, std430) readonly buffer Vertices {
    Vertex vertices[];
};

layout(set = 1, binding = 1, std430) readonly buffer Indices {
    uint indices[];
};

layout(set = 1, binding = 2, std430) readonly buffer Objects {
    Object objects[];
};

layout(set = 1, binding = 3) uniform sampler2D albedo_maps[4];

layout(location = 0) rayPayloadInEXT Surface surface;

// Where in the triangle the ray hit: the weights of its second and third corners.
hitAttributeEXT vec2 barycentrics;

void main() {
    Object object = objects[gl_InstanceCustomIndexEXT];
    vec3 weights = vec3(1.0 - barycentrics.x - barycentrics.y, barycentrics);
    vec3 normal = vec3(0.0);
    vec2 uv = vec2(0.0);
    float openness = 0.0;
    for (int corner = 0; corner < 3; corner++) {
        Vertex vertex = vertices[indices[object.first_index + 3 * gl_PrimitiveID + corner]];
        normal += weights[corner] * vec3(vertex.normal[0], vertex.normal[1], vertex.normal[2]);
        uv += weights[corner] * vec2(vertex.uv[0], vertex.uv[1]);
        openness += weights[corner] * vertex.openness;
    }

    // Neighbouring rays hit different props, so this index really is not uniform. And only a
    // fragment shader can calculate a mip level, so we choose one for the usual view.
    vec3 texel = textureLod(albedo_maps[nonuniformEXT(object.material)], uv, 0.7).rgb;
    normal = normalize(mat3(gl_ObjectToWorldEXT) * normal);
    surface = Surface(texel * object.tint.rgb, normal, object.finish, openness, gl_HitTEXT);
}
