//! A screenshot shades only its last frame in full, and nothing that it saves shows that.

use checks::{SMALL, Setup, Shot, chapter, edited};
use course::scratch::Edit;

#[test]
fn a_run_that_shades_every_frame_saves_the_same_files() {
    let start = "impl Chapter for StillLife {";
    let needs = r#"fn needs() -> common::Needs {
        common::Needs::default()
            .core_feature("fragmentStoresAndAtomics", |f| &mut f.fragment_stores_and_atomics)
    }"#;
    let edit = Edit::new("src/main.rs", start, &format!("{start}{needs}"));
    let (setup, chapter) = (Setup::usual(), chapter("06"));
    let program = edited(chapter, "shades-every-frame", &[edit]);
    let (whole, usual) = (
        Shot::take(setup.command(program).args(SMALL)),
        setup.shot(chapter, SMALL),
    );
    assert!(whole.names().any(|name| name == "picture.png"));
    for name in whole.names() {
        assert!(whole.file(name) == usual.file(name), "{name}");
    }
}
