struct Finish {
    float gloss;
};

ConstantBuffer<Finish> finish : register(b0, space1);  // set 1, binding 0
Texture2D albedo_map : register(t0, space1);           // set 1, binding 10
SamplerState smooth : register(s0, space1);            // set 1, binding 20

float4 main(float2 uv : TEXCOORD0) : SV_Target {
    return albedo_map.Sample(smooth, uv) * finish.gloss;
}
