//! A small Vulkan program for the tests of the inspector's layer. It never presents.
//!
//! `layer-subject CASE DEVICE` does one thing that real programs do, and prints what its shaders
//! have added up. It reads SPIR-V from the current folder.
//!
//! Every `unsafe fn` here has the same rule: its calls must be valid Vulkan. The tests check that
//! with the validation layer.

mod extensions;
mod gpu;
mod pools;

use std::ffi::CString;
use std::sync::Barrier;
use std::{env, process, thread};

use ash::ext::debug_utils;
use ash::vk::{self, CommandBufferLevel as Level};
use inspector::{Inspection, record};

use crate::gpu::{AMOUNT_BYTES, Gpu, SLOTS, spirv};
use crate::pools::{MAX_SETS, Pools};

fn instance() -> ash::Instance {
    checks::instance(&[], &[debug_utils::NAME]).1
}

fn main() {
    let (case, instance) = (env::args().nth(1).unwrap(), instance());
    // SAFETY: see above.
    unsafe {
        match case.as_str() {
            "instances" => return instances(instance),
            "stripped" => stripped(&instance),
            "panic" => panic(&instance),
            "newer-names" => extensions::newer_names(&instance),
            "libraries" => extensions::libraries(&instance),
            "shader-object" => extensions::shader_object(&instance),
            _ => {
                let gpu = Gpu::plain(&instance);
                on_one_device(&case, &instance, &gpu);
                gpu.finish();
            }
        }
        instance.destroy_instance(None);
    }
}

unsafe fn on_one_device(case: &str, instance: &ash::Instance, gpu: &Gpu) {
    // SAFETY: passed on to the caller.
    unsafe {
        let pools = Pools::new(gpu);
        match case {
            "threads" => threads(gpu),
            "secondary" => {
                let secondaries = [[0], [1]].map(|slots| pools.adding(Level::SECONDARY, &slots));
                let commands = pools.begin(Level::PRIMARY);
                gpu.device.cmd_execute_commands(commands, &secondaries);
                pools.dispatch(commands, pools.set(2, AMOUNT_BYTES));
                pools.run(pools.end(commands));
            }
            "resubmit" => {
                let commands = pools.adding(Level::PRIMARY, &[0, 1]);
                (0..10).for_each(|_| pools.run(commands));
            }
            "names" => {
                hostile_names(instance, gpu);
                pools.add(0);
            }
            "exit" => {
                pools.add(0);
                gpu.print_total();
                env::set_current_dir("..").unwrap();
                process::exit(3);
            }
            "abort" => {
                pools.add(0);
                let commands = pools.begin(Level::PRIMARY);
                pools.dispatch(commands, pools.set(1, AMOUNT_BYTES));
                pools.dispatch(commands, pools.set(2, AMOUNT_BYTES - 4));
                process::abort();
            }
            // This is not submitted, because the shader would read out of range.
            "short-range" => pools.dispatch(pools.begin(Level::PRIMARY), pools.set(0, 16)),
            _ => panic!("there is no case {case}"),
        }
    }
}

/// Each thread has a slot of its own, and they all allocate, write and record at the same time.
unsafe fn threads(gpu: &Gpu) {
    let start = &Barrier::new(SLOTS as usize);
    // SAFETY: each thread has its own pools, and only this one submits.
    let record = |slot| unsafe {
        start.wait();
        let pools = Pools::new(gpu);
        let commands = pools.adding(Level::PRIMARY, &[slot; MAX_SETS as usize]);
        (pools, commands)
    };
    let recorded: Vec<_> = thread::scope(|scope| {
        let threads = Vec::from_iter((0..SLOTS).map(|slot| scope.spawn(move || record(slot))));
        threads.into_iter().map(|it| it.join().unwrap()).collect()
    });
    for (pools, commands) in recorded {
        // SAFETY: passed on to the caller.
        unsafe { pools.run(commands) };
    }
}

/// Two instances with three devices at once, a fourth device in place of one, and then, when all
/// are gone, a new instance.
unsafe fn instances(first: ash::Instance) {
    // SAFETY: passed on to the caller.
    unsafe {
        let second = instance();
        let gpus = [&first, &second, &second].map(|instance| Gpu::plain(instance));
        for (slot, gpu) in (0..).zip(&gpus) {
            Pools::new(gpu).add(slot);
        }
        let [a, b, c] = gpus;
        a.finish();
        first.destroy_instance(None);
        b.finish();
        let d = Gpu::plain(&second);
        Pools::new(&d).add(3);
        Pools::new(&c).add(0);
        c.finish();
        d.finish();
        second.destroy_instance(None);

        let third = instance();
        let gpu = Gpu::plain(&third);
        Pools::new(&gpu).add(1);
        gpu.finish();
        third.destroy_instance(None);
    }
}

unsafe fn stripped(instance: &ash::Instance) {
    // OpSource, OpSourceExtension, OpName and OpMemberName.
    let is_debug = |first: u32| (3..=6).contains(&(first & 0xffff));
    let code = spirv("add");
    let (header, mut rest) = code.split_at(5);
    let mut stripped = header.to_vec();
    while let Some(&first) = rest.first() {
        let instruction = rest.split_off(..first as usize >> 16).unwrap();
        stripped.extend(instruction.iter().filter(|_| !is_debug(first)));
    }
    // SAFETY: passed on to the caller.
    unsafe {
        let gpu = Gpu::new(instance, &[], Default::default(), &stripped);
        Pools::new(&gpu).add(0);
        gpu.finish();
    }
}

unsafe fn hostile_names(instance: &ash::Instance, gpu: &Gpu) {
    fn info<'a>(handle: impl vk::Handle) -> vk::DebugUtilsObjectNameInfoEXT<'a> {
        vk::DebugUtilsObjectNameInfoEXT::default().object_handle(handle)
    }
    let long = CString::new("é".repeat(500_000)).unwrap();
    let names = [
        info(gpu.pipeline).object_name(c"\x1b[2J\"\nerror: inspector: \u{202e}<b>"),
        info(gpu.layout).object_name(&long),
        info(gpu.amounts).object_name(c"twin"),
        info(gpu.total).object_name(c"twin"),
        info(gpu.queue).object_name(c"queue"),
        // An empty name takes the name away.
        info(gpu.set_layout).object_name(c"for a while"),
        info(gpu.set_layout).object_name(c""),
    ];
    let utils = debug_utils::Device::new(instance, &gpu.device);
    for name in names {
        // SAFETY: passed on to the caller.
        unsafe { utils.set_debug_utils_object_name(&name) }.unwrap();
    }
}

/// Nothing from outside makes the layer panic. So this links the same recorder, and gives it a
/// function that panics inside the wrapper of `vkCreateBuffer`.
unsafe fn panic(plain: &ash::Instance) {
    record::start(Inspection::recording(0..1));
    let mut functions = plain.fp_v1_0().clone();
    functions.get_device_proc_addr = record::wrap(functions.get_device_proc_addr);
    let (v1_1, v1_3) = (plain.fp_v1_1().clone(), plain.fp_v1_3().clone());
    let instance = ash::Instance::from_parts_1_3(plain.handle(), functions, v1_1, v1_3);
    // SAFETY: passed on to the caller.
    unsafe {
        let before = Gpu::plain(&instance);
        Pools::new(&before).add(0);
        let _guard = record::creating_buffer_of(|| panic!("planted"));
        let after = Gpu::plain(&instance);
        Pools::new(&after).add(1);
        before.finish();
        after.finish();
    }
    print!("{}", record::finish().unwrap().report(true).unwrap());
}
