import sets;

// The fields get the locations 0 to 3, which are those of the vertex attributes.
struct Vertex {
    float3 position;
    float3 normal;
    float openness;
    float2 uv;
};

[shader("vertex")]
Surface main(Vertex vertex) {
    float4x4 view = frame.camera.view;
    float4 position = mul(object.model, float4(vertex.position, 1.0));
    // The view matrix takes the eye to the origin, so undoing it there gives the eye's place.
    float3 eye = mul(-transpose(view)[3].xyz, (float3x3)view);
    Surface surface;
    surface.clip_position = mul(mul(frame.camera.projection, view), position);
    surface.normal = mul((float3x3)object.model, vertex.normal);
    surface.to_eye = eye - position.xyz;
    surface.openness = vertex.openness;
    surface.position = position.xyz;
    surface.uv = vertex.uv;
    return surface;
}
