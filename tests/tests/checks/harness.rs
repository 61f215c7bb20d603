//! The checks that other tests rely on can fail.

use checks::{Setup, messages};

#[test]
fn a_device_confirms_only_what_it_really_lacks() {
    let setup = Setup::usual();
    let device = &setup.devices()[setup.device_index()];
    let sets = device.number("maxBoundDescriptorSets").unwrap();
    for (claim, is_true) in [
        ("VK_EXT_no_such_extension", true),
        ("VK_EXT_no_such_extension, VK_KHR_swapchain", false),
        ("the feature dynamicRendering", false),
        ("the feature noSuchFeature", false),
        (&format!("maxBoundDescriptorSets of {}", sets + 1), true),
        (&format!("maxBoundDescriptorSets of {sets}"), false),
        ("something", false),
    ] {
        assert_eq!(device.confirms(claim), is_true, "{claim}");
    }
}

#[test]
fn only_the_chapters_own_messages_count() {
    let others = "[mvk-warn] VK_ERROR_FEATURE_NOT_PRESENT: no primitive restart\n\
                  WARNING: [Loader Message] Code 0 : an old layer\n\
                  [MANGOHUD] [error] [cpu.cpp:1] no sensor\n\
                  warning: another layer made a mistake\n  validation error: VUID-theirs\n";
    assert!(messages(others).is_empty());
    for own in [
        "validation error: VUID-a",
        "validation warning: b",
        "warning: c",
        "error: inspector: d",
        "note: e",
        "thread 'main' panicked at f",
    ] {
        assert_eq!(messages(&format!("{others}{own}\nmore\n{others}")), [own]);
    }
}
