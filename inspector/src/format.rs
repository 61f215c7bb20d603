//! What the name of a `VkFormat`, such as `R32G32_SFLOAT`, says about it.

/// The number of bits in each component. Empty for a name of another form.
fn bits(format: &str) -> Vec<u64> {
    let components = format.split('_').next().unwrap_or_default();
    let numbers = components.split(['R', 'G', 'B', 'A', 'E']).skip(1);
    let bits: Option<_> = numbers.map(|number| number.parse::<u8>().ok()).collect();
    bits.map_or(Vec::new(), |bits: Vec<u8>| {
        bits.into_iter().map(u64::from).collect()
    })
}

/// How many components it has.
pub fn components(format: &str) -> Option<usize> {
    Some(bits(format).len()).filter(|count| *count > 0)
}

/// The size of a texel in bytes.
pub fn size(format: &str) -> Option<u64> {
    Some(bits(format).iter().sum::<u64>() / 8).filter(|size| *size > 0)
}

/// What a shader reads it as: `f`, `i` or `u`, like the first letter of a Rust type.
pub fn scalar_kind(format: &str) -> Option<char> {
    components(format)?;
    Some(match format.split('_').nth(1)? {
        "SINT" => 'i',
        "UINT" => 'u',
        _ => 'f',
    })
}
