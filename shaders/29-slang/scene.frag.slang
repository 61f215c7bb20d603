import sets;

// The light that leaves a surface of this colour towards the eye.
float3 shade(Surface surface, float3 albedo, float3 normal) {
    float3 to_eye = normalize(surface.to_eye);
    float3 diffuse = lerp(frame.lights.ground, frame.lights.sky, normal.y * 0.5 + 0.5);
    float3 specular = float3(0.0);
    for (int i = 0; i < LAMPS; i++) {
        float3 offset = mul(frame.lights.rig, frame.lights.positions[i]) - surface.position;
        float3 to_lamp = normalize(offset);
        float strength = frame.lights.powers[i] / dot(offset, offset);
        float3 arriving = frame.lights.colors[i] * strength * max(dot(normal, to_lamp), 0.0);
        float facing = max(dot(normal, normalize(to_lamp + to_eye)), 0.0);
        diffuse += arriving;
        specular += arriving * pow(facing, material.shininess);
    }
    // A metal scatters less light, and colours what it reflects.
    diffuse *= 1.0 - material.metalness;
    specular *= material.gloss * lerp(float3(1.0), albedo, sqrt(material.metalness));
    return (albedo * diffuse + specular) * surface.openness;
}

[shader("fragment")]
float4 main(Surface surface) : SV_Target {
    float3 albedo = material.albedo_map.Sample(surface.uv).rgb * object.tint.rgb;
    float3 normal = normalize(surface.normal);
    float3 light = shade(surface, albedo, normal);
    // Light has no upper bound, so it is eased into the range that a screen can show.
    return float4(1.0 - exp(-light * frame.lights.exposure), 1.0);
}
