//! Chapter 25's shadows lie where rays traced on the CPU put them, and its map can be replaced.

use std::fs;

use checks::{SMALL, Screenshot, Setup, Shot, chapter, course, edited};
use course::scratch::Edit;
use glam::{Mat3, Mat4, Vec3, vec2};

use crate::rays::geometry::{NEAR, World};

/// The last frame is in slot 1.
const FLAGS: &[&str] = &["--size", "320x200", "--frames", "4"];
const TIME: f32 = 3.0 / 60.0;
/// One pixel is compared in each square of this side.
const SPACING: usize = 4;
/// A point this near to a shadow's edge may be partly lit. It is about three of the map's texels.
const SOFT_EDGE: f32 = 0.05;
/// Out of 255. A GPU's compiler may round differently for each sampler.
const TOLERATED_STEP: u8 = 2;

/// Runs a copy of the chapter with one change. They share a build, which takes seconds.
fn variant(name: &str, flags: &[&str]) -> Shot {
    let replace = "book/src/chapters/25-shadow-maps/replace.rs";
    let replace = fs::read_to_string(course().root().join(replace)).unwrap();
    let is = r#"fn is(name: &str) -> bool { std::env::var("VARIANT").unwrap() == name }"#;
    let update = "self.resources.update(frame)?;";
    let edits = [
        (
            "src/main.rs",
            "struct StillLife {",
            &*format!("{is}\n{replace}\nstruct StillLife {{ replaced: Replaced,"),
        ),
        (
            "src/main.rs",
            "Ok(Self {",
            "Ok(Self { replaced: Replaced::default(),",
        ),
        (
            "src/main.rs",
            update,
            &format!(
                r#"let sides = [256, 64, 128, 32, 32, 32, 32, 512, 512, 512];
                if is("replaced") {{ self.set_map_side(gpu, frame, sides[frame.number as usize])?; }}
                if is("512") {{ self.set_map_side(gpu, frame, 512)?; }}
                {update}"#
            ),
        ),
        (
            "src/shadow_map.rs",
            "vk::CompareOp::LESS_OR_EQUAL",
            r#"if crate::is("all lit") { vk::CompareOp::ALWAYS }
            else if crate::is("all dark") { vk::CompareOp::NEVER }
            else { vk::CompareOp::LESS_OR_EQUAL }"#,
        ),
        (
            "src/resources.rs",
            "lights.lamp_view_projection()",
            r#"Lights::at(frame.time + if crate::is("moved lamp") { 0.5 } else { 0.0 })
                .lamp_view_projection()"#,
        ),
        (
            "src/pipelines.rs",
            "(32.0, 4.0)",
            r#"(32.0, if crate::is("no slope bias") { 0.0 } else if crate::is("large bias") { 60.0 } else { 4.0 })"#,
        ),
    ];
    let edits = edits.map(|(file, find, replace)| Edit::new(file, find, replace));
    let program = edited(chapter("25"), "shadow-variants", &edits);
    let mut command = Setup::usual().command(program);
    Shot::take(command.args(flags).env("VARIANT", name))
}

/// Pixels, each with whether the first lamp reaches what it shows. Those near an edge are left out.
///
/// It uses the lamp's place from `Lights`, and not the matrix that the chapter makes from it.
fn traced_pixels(shot: &Shot) -> Vec<((u32, u32), bool)> {
    let (camera, lights) = (shot.floats("camera-1.bin"), shot.floats("lights-1.bin"));
    let row = |index: usize| Vec3::from_slice(&lights[4 * index..]);
    let lamp = Mat3::from_cols(row(2), row(3), row(4)) * row(5);
    let to_world = Mat4::from_cols_slice(&camera).inverse();
    let to_view = Mat4::from_cols_slice(&camera[16..]).inverse();
    let (world, eye) = (World::at(TIME), to_world.w_axis.truncate());
    let (width, height) = shot.picture().size;

    let seen_at = |x: f32, y: f32| {
        let place = vec2(x / width as f32, y / height as f32) * 2.0 - 1.0;
        let direction = to_world.transform_vector3(to_view.project_point3(place.extend(0.5)));
        Some(world.trace(eye, direction.normalize(), 100.0)?.vertex)
    };
    let is_lit = |point: Vec3| {
        let (to_lamp, reach) = (lamp - point).normalize_and_length();
        world.trace(point, to_lamp, reach).is_none()
    };
    let trace = |(x, y): (u32, u32)| {
        let centre = seen_at(x as f32 + 0.5, y as f32 + 0.5)?;
        // Where the light only grazes a surface, no bias is right.
        if centre.normal.dot((lamp - centre.position).normalize()) < 0.4 {
            return None;
        }
        let is_near = |(right, down)| {
            let corner = seen_at((x + right) as f32, (y + down) as f32);
            corner.is_some_and(|it| it.position.distance(centre.position) < SOFT_EDGE)
        };
        let point = centre.position + NEAR * centre.normal;
        let (along, across) = centre.normal.any_orthonormal_pair();
        let lit = is_lit(point);
        let agrees = |step: u8| {
            let (sin, cos) = (f32::from(step) * std::f32::consts::FRAC_PI_4).sin_cos();
            is_lit(point + SOFT_EDGE * (along * cos + across * sin)) == lit
        };
        let is_one_surface = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().all(is_near);
        (is_one_surface && (0..8).all(agrees)).then_some(((x, y), lit))
    };
    let rows = (0..height).step_by(SPACING);
    let pixels = rows.flat_map(|y| (0..width).step_by(SPACING).map(move |x| (x, y)));
    pixels.filter_map(trace).collect()
}

#[test]
fn shadows_lie_where_the_cpu_puts_them() {
    let shot = Setup::usual().shot(chapter("25"), FLAGS);
    let pixels = traced_pixels(shot);
    // These two come from samplers that ignore the map, so they say what each answer looks like.
    let [all_lit, all_dark] = ["all lit", "all dark"].map(|name| variant(name, FLAGS).picture());
    let wrong_in = |picture: &Screenshot| -> Vec<_> {
        let is_wrong = |&&((x, y), lit): &&((u32, u32), bool)| {
            let expected = if lit { &all_lit } else { &all_dark }.pixel(x, y);
            (0..3).any(|i| picture.pixel(x, y)[i].abs_diff(expected[i]) > TOLERATED_STEP)
        };
        pixels.iter().filter(is_wrong).collect()
    };

    let wrong = wrong_in(&shot.picture());
    assert!(wrong.is_empty(), "(pixel, should be lit): {wrong:?}");

    let mistakes = ["moved lamp", "no slope bias", "large bias"];
    let mistakes = mistakes.map(|name| (name, variant(name, FLAGS).picture()));
    let extremes = [("no shadows", &all_lit), ("only shadow", &all_dark)];
    for (name, picture) in (mistakes.iter().map(|(name, it)| (*name, it))).chain(extremes) {
        let count = wrong_in(picture).len();
        println!("{name}: {count} of {} pixels are wrong", pixels.len());
        assert!(count >= 10, "the comparison overlooks {name}");
    }
}

/// The map is replaced in three frames in a row, and once more after a pause.
#[test]
fn the_pages_code_replaces_the_map_while_frames_are_in_flight() {
    let flags = [&SMALL[..2], &["--frames", "9"]].concat();
    let [replaced, large, small] =
        ["replaced", "512", "none"].map(|name| variant(name, &flags).picture());
    assert!(replaced == large && replaced != small);
}

#[test]
fn the_inspector_names_the_shadow_sampler_as_the_shader_does() {
    let mut command = Setup::usual().chapter(chapter("25"));
    let ended = Shot::take(command.args(SMALL).arg("--explain")).ended;
    let report = &ended.assert_clean().out;
    for declaration in ["sampler2DShadow shadow_map", "sampler2D albedo_map"] {
        assert!(report.contains(declaration), "{report}");
    }
}
