use std::ffi::c_void;

use super::*;

fn machine() -> Vec<Candidate> {
    use vk::PhysicalDeviceType as Type;
    let too_old = Suitability::Lacks(vec!["Vulkan 1.3".to_owned()]);
    let devices = [
        (c"Soft 12", Type::CPU, Suitability::Usable(0)),
        (c"Old 4090", Type::DISCRETE_GPU, too_old),
        (c"Laptop", Type::INTEGRATED_GPU, Suitability::Usable(1)),
    ];
    let candidate = |(index, (name, kind, suitability))| Candidate {
        index,
        handle: vk::PhysicalDevice::null(),
        properties: vk::PhysicalDeviceProperties::default()
            .device_type(kind)
            .device_name(name)
            .unwrap(),
        extensions: Vec::new(),
        suitability,
    };
    devices.into_iter().enumerate().map(candidate).collect()
}

fn choose(candidates: Vec<Candidate>, wanted: Option<&str>) -> Result<usize> {
    try_in_turn(candidates, wanted, |candidate, _| Ok(candidate.index))
}

#[test]
fn the_best_usable_device_wins_unless_another_is_named() {
    let chosen = |wanted| choose(machine(), wanted).unwrap();
    assert_eq!(
        [None, Some("0"), Some("soft"), Some("2")].map(chosen),
        [2, 0, 0, 2]
    );
}

#[test]
fn an_unfit_device_is_unsupported_and_an_unknown_one_is_wrong_usage() {
    let failure = |wanted| {
        let error = choose(machine(), Some(wanted)).unwrap_err();
        error.downcast().unwrap()
    };
    assert!(
        matches!(failure("4090"), Failure::Unsupported(text) if text.contains("lacks Vulkan 1.3"))
    );
    assert!(matches!(failure("12"), Failure::Usage(text) if text.contains("2: Laptop")));
}

#[test]
fn a_device_that_fails_to_start_gives_way_but_wrong_usage_does_not() {
    let tried = |error: fn() -> anyhow::Error| {
        let mut tried = Vec::new();
        let outcome = try_in_turn(machine(), None, |candidate, _| {
            tried.push(candidate.index);
            Err::<(), _>(error())
        });
        assert!(outcome.is_err());
        tried
    };
    assert_eq!(tried(|| vk::Result::ERROR_DEVICE_LOST.into()), [2, 0]);
    assert_eq!(tried(|| Failure::Usage(String::new()).into()), [2]);
}

/// The only device of a driver that fails when it is asked for its extensions.
fn broken_device() -> Candidate {
    extern "system" fn extensions(_: vk::PhysicalDevice, _: usize, _: usize, _: usize) -> i32 {
        vk::Result::ERROR_INITIALIZATION_FAILED.as_raw()
    }
    extern "system" fn properties(_: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceProperties) {
        // SAFETY: ash passes room for one struct.
        unsafe { out.write(Default::default()) };
    }
    let look_up = |name: &std::ffi::CStr| match name.to_bytes() {
        b"vkGetPhysicalDeviceProperties" => properties as *const c_void,
        b"vkEnumerateDeviceExtensionProperties" => extensions as *const c_void,
        _ => std::ptr::null(),
    };
    // SAFETY: both functions take the arguments of the command that they stand for.
    let instance = unsafe { ash::Instance::load_with(look_up, vk::Instance::null()) };
    let handle = vk::PhysicalDevice::null();
    Candidate::new(&instance, 3, handle, &Needs::default(), None)
}

#[test]
fn a_device_that_does_not_answer_is_listed_and_the_others_are_used() {
    let all = || machine().into_iter().chain([broken_device()]).collect();
    assert_eq!(choose(all(), None).unwrap(), 2);
    let error = choose(all(), Some("3")).unwrap_err();
    assert!(
        error.to_string().contains("does not answer: Init"),
        "{error}"
    );
    assert!(!error.is::<Failure>());
}
