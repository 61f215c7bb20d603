struct Object {
    float4x4 model;
    float4 tint;
};

[[vk::push_constant]] ConstantBuffer<Object> object;

float4 main(float4 position) : SV_Target {
    return mul(object.model, position) * object.tint;
}
