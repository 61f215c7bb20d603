//! What the name of a `VkFormat`, such as `R32G32_SFLOAT`, says about it.

/// The number of components, their bits in all, and the rest of the name. `None` for a name of
/// another form. Every draw comes here, so it allocates nothing.
fn parse(format: &str) -> Option<(usize, u64, &[u8])> {
    let (mut count, mut total, mut rest) = (0, 0, format.as_bytes());
    while let [b'R' | b'G' | b'B' | b'A' | b'E', after @ ..] = rest {
        let length = after.iter().take_while(|it| it.is_ascii_digit()).count();
        let digits = after.get(..length).filter(|_| (1..=2).contains(&length))?;
        total += digits
            .iter()
            .fold(0, |bits, it| bits * 10 + u64::from(it - b'0'));
        (count, rest) = (count + 1, &after[length..]);
    }
    Some((count, total, rest.strip_prefix(b"_")?)).filter(|_| count > 0)
}

/// How many components it has.
pub fn components(format: &str) -> Option<usize> {
    Some(parse(format)?.0)
}

/// The size of a texel in bytes.
pub fn size(format: &str) -> Option<u64> {
    Some(parse(format)?.1 / 8).filter(|size| *size > 0)
}

/// What a shader reads it as: `f`, `i` or `u`, like the first letter of a Rust type.
pub fn scalar_kind(format: &str) -> Option<char> {
    Some(match parse(format)?.2 {
        [b'S', b'I', ..] => 'i',
        [b'U', b'I', ..] => 'u',
        _ => 'f',
    })
}

#[test]
fn a_name_gives_the_components_the_size_and_the_kind() {
    let all = |name| (components(name), size(name), scalar_kind(name));
    assert_eq!(all("R32G32B32_SFLOAT"), (Some(3), Some(12), Some('f')));
    assert_eq!(
        all("A2B10G10R10_UINT_PACK32"),
        (Some(4), Some(4), Some('u'))
    );
    assert_eq!(all("R8_SINT"), (Some(1), Some(1), Some('i')));
    for other in [
        "",
        "UNDEFINED",
        "BC7_SRGB_BLOCK",
        "D32_SFLOAT",
        "R10X6_UNORM_PACK16",
        "1000",
    ] {
        assert_eq!(all(other), (None, None, None), "{other}");
    }
}
