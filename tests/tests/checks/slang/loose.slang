struct Camera {
    float4x4 view;
};

ParameterBlock<Camera> camera;  // set 1, binding 0
Sampler2D sky;                  // set 0, binding 1
uniform float time;             // set 0, binding 0

float4 main(float2 uv) : SV_Target {
    return mul(camera.view, sky.Sample(uv + time));
}
