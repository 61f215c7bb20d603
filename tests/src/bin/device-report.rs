//! Prints what Vulkan reports about each device, so that tests need not take a chapter's word for it.
//!
//! It is a program, so that it can be started as a chapter is. It ignores its arguments.

use ash::vk;

/// Has the `Properties2` or `Features2` query `$get` fill in each struct, and prints them all.
macro_rules! print_structs {
    ($get:expr, $head:ident: $($extension:ident)*) => {$(
        let mut answer = vk::$extension::default();
        $get(&mut vk::$head::default().push_next(&mut answer));
        println!("{answer:#?}");
    )*};
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (_, instance) = checks::instance(&[], &[]);
    // SAFETY: the handles come from this instance, and a driver skips a struct that it doesn't know.
    unsafe {
        for device in instance.enumerate_physical_devices()? {
            println!("DEVICE");
            let properties = instance.get_physical_device_properties(device);
            let name = properties.device_name_as_c_str()?.to_string_lossy();
            println!("{properties:#?}\ndeviceName: {name}");
            println!("{:#?}", instance.get_physical_device_features(device));
            // One broken device must not hide the others.
            let extensions = instance.enumerate_device_extension_properties(device);
            for extension in extensions.unwrap_or_default() {
                println!("{}: 1", extension.extension_name_as_c_str()?.to_str()?);
            }
            if properties.api_version < vk::API_VERSION_1_3 {
                continue;
            }
            print_structs!(
                |all| instance.get_physical_device_features2(device, all),
                PhysicalDeviceFeatures2:
                PhysicalDeviceVulkan11Features
                PhysicalDeviceVulkan12Features
                PhysicalDeviceVulkan13Features
                PhysicalDeviceDescriptorBufferFeaturesEXT
                PhysicalDeviceAccelerationStructureFeaturesKHR
                PhysicalDeviceRayTracingPipelineFeaturesKHR
            );
            print_structs!(
                |all| instance.get_physical_device_properties2(device, all),
                PhysicalDeviceProperties2:
                PhysicalDeviceVulkan11Properties
                PhysicalDeviceVulkan12Properties
                PhysicalDeviceVulkan13Properties
                PhysicalDevicePushDescriptorPropertiesKHR
                PhysicalDeviceDescriptorBufferPropertiesEXT
                PhysicalDeviceAccelerationStructurePropertiesKHR
                PhysicalDeviceRayTracingPipelinePropertiesKHR
            );
            let mut driver = vk::PhysicalDeviceDriverProperties::default();
            let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
            instance.get_physical_device_properties2(device, &mut all);
            let version = driver.driver_info_as_c_str()?.to_string_lossy();
            println!("driverInfo: {version}");
        }
        instance.destroy_instance(None);
    }
    Ok(())
}
