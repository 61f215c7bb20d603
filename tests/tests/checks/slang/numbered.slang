struct Material {
    Sampler2D map;  // set 2, binding 1
    float gloss;
};

[[vk::binding(5, 0)]] Sampler2D sky;                      // set 0, binding 5
[[vk::binding(0, 2)]] ParameterBlock<Material> material;  // set 2, binding 0

float4 main(float2 uv) : SV_Target {
    return sky.Sample(uv) + material.map.Sample(uv) * material.gloss;
}
