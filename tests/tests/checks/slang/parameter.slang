float4 main(float4 position, uniform float4x4 model, uniform float4 tint) : SV_Target {
    return mul(model, position) * tint;
}
