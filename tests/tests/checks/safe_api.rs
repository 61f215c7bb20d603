//! Safe code cannot make `common` break a Vulkan rule, and the chapter's report says what happened.

use checks::{SMALL, Setup, Shot, chapter, edited};
use course::report::{Report, ReportFile};
use course::scratch::Edit;

/// Runs a chapter 01 that makes `mistake` in its first frame.
fn report_of(mistake: &str) -> Report {
    let start = "fn draw(&mut self, gpu: &Gpu, frame: &Frame) -> Result<()> {";
    let mistakes = r#"
        type Usage = vk::BufferUsageFlags;
        let buffer = |usage, length| common::Buffer::<u8>::mapped(gpu, "mine", usage, length);
        match &*std::env::var("MISTAKE")? {
            "render twice" => frame.render(|| ()),
            "render inside render" => frame.render(|| frame.render(|| ())),
            "address" => drop(buffer(Usage::SHADER_DEVICE_ADDRESS, 4)?),
            "extension" => drop(buffer(Usage::SHADER_BINDING_TABLE_KHR, 4)?),
            "unknown usage" => drop(buffer(Usage::from_raw(1 << 31), 4)?),
            "too large" => drop(buffer(Usage::UNIFORM_BUFFER, usize::MAX)?),
            "unsafe draw" => unsafe { gpu.device().cmd_draw(frame.commands, 3, 1, 0, 0) },
            _ => {}
        }"#;
    let edit = Edit::new("src/main.rs", start, &format!("{start}{mistakes}"));
    let mut command = Setup::usual().command(edited(chapter("01"), "safe-mistakes", &[edit]));
    let report = ReportFile::request(command.args(SMALL).env("MISTAKE", mistake)).unwrap();
    let ended = Shot::take(&mut command).ended;
    let report = report.read().unwrap();
    if report.panic.is_none() {
        assert_eq!(report.status.map(i32::from), ended.status.code());
    }
    report
}

#[test]
fn a_second_render_pass_panics_before_it_begins() {
    for mistake in ["render twice", "render inside render"] {
        let report = report_of(mistake);
        assert_eq!(report.messages, []);
        assert!(report.panic.unwrap().text.contains("called twice"));
    }
}

#[test]
fn a_buffer_that_the_device_does_not_allow_is_an_error_with_the_next_step() {
    for (mistake, words) in [
        ("address", "add the feature bufferDeviceAddress"),
        ("extension", "add the extension VK_KHR_ray_tracing_pipeline"),
        ("unknown usage", "with ash"),
        ("too large", "make it smaller"),
    ] {
        let report = report_of(mistake);
        assert_eq!((report.status, &*report.messages), (Some(1), &[][..]));
        assert!(report.errors[0].contains(words), "{report:?}");
    }
}

#[test]
fn the_report_has_the_devices_and_the_message_that_stopped_the_run() {
    let fine = report_of("none");
    assert_eq!((fine.status, fine.errors.len()), (Some(0), 0));
    assert!(fine.devices.iter().any(|device| device.is_usable()));

    let stopped = report_of("unsafe draw");
    let [message] = &stopped.messages[..] else {
        panic!("{stopped:?}");
    };
    assert!(message.is_error && message.id.starts_with("VUID-vkCmdDraw-"));
    assert_eq!(stopped.status, Some(1));
}
