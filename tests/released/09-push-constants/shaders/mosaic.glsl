// The mosaic on the table top: a square of tiles, cut to a disc.

layout(set = 0, binding = 3) uniform samplerBuffer palette;  // R8G8B8A8_UNORM, read as floats
layout(set = 0, binding = 4) uniform isamplerBuffer relief;  // R8G8_SINT, read as ints
layout(set = 0, binding = 5) uniform usamplerBuffer tiles;   // R8_UINT, read as uints

const int MOSAIC_SIDE = 96;
const float MOSAIC_RADIUS = 2.75;
// A tile's normal rises this far for its tilt's run: the larger, the flatter the mosaic lies.
const float UPRIGHT = 640.0;
const vec3 GROUT = vec3(0.09, 0.08, 0.07);

// Gives a point of the mosaic its tile's colour and tilt, and leaves any other point as it is.
void lay_mosaic(vec3 position, inout vec3 albedo, inout vec3 normal) {
    vec2 grid = (position.xz / MOSAIC_RADIUS * 0.5 + 0.5) * MOSAIC_SIDE;
    vec2 tiles_per_pixel = fwidth(grid);
    if (abs(position.y) > 0.001 || length(position.xz) >= MOSAIC_RADIUS) {
        return;
    }

    // At the very edge of the disc, rounding can take `grid` one past the last tile.
    ivec2 tile = clamp(ivec2(grid), 0, MOSAIC_SIDE - 1);
    int index = tile.y * MOSAIC_SIDE + tile.x;
    uint stone = texelFetch(tiles, index).r;
    vec3 color = texelFetch(palette, int(stone)).rgb;
    ivec2 tilt = texelFetch(relief, index).rg;

    // A device need not read sRGB formats from a buffer, so the shader makes the colour linear.
    color = pow(color, vec3(2.2));
    // A gap is thinner than a pixel, so it darkens the pixels that it passes through.
    vec2 gap = max(1.0 - (0.5 - abs(fract(grid) - 0.5)) / tiles_per_pixel, 0.0);
    albedo = mix(color, GROUT, 0.6 * max(gap.x, gap.y));
    normal = normalize(vec3(tilt.x, UPRIGHT, tilt.y));
}
