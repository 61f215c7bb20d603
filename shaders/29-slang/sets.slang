// What both shaders read. They import this file, so they agree on every number.

static const int LAMPS = 3;

struct Camera {
    float4x4 view;
    float4x4 projection;
};

struct Lights {
    float3 sky;               // offset   0
    float3 ground;            // offset  16
    float exposure;           // offset  28
    float3x3 rig;             // offset  32
    float3 positions[LAMPS];  // offset  80
    float3 colors[LAMPS];     // offset 128
    float powers[LAMPS];      // offset 176
};

struct Frame {
    ConstantBuffer<Camera> camera;
    ConstantBuffer<Lights> lights;
};

struct Material {
    Sampler2D albedo_map;
    float shininess;
    float gloss;
    float metalness;
};

struct Object {
    float4x4 model;
    float4 tint;
};

// Each block is one descriptor set. They are numbered in this order.
ParameterBlock<Frame> frame;
ParameterBlock<Material> material;
ParameterBlock<Object> object;

// What the vertex shader hands to the fragment shader. The fields get their locations in order.
struct Surface {
    float4 clip_position : SV_Position;
    float3 normal;
    float3 to_eye;
    float openness;
    float3 position;
    float2 uv;
};
