//! Every validation id in the book and the labs is one that a layer can raise.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use machine::Layer;
use serde_json::Value;
use walkdir::WalkDir;

use crate::checkout::{Checkout, PAGE, real_checkout};

const STARTS: [&str; 4] = ["VUID-", "UNASSIGNED-", "SYNC-HAZARD-", "WARNING-"];

const COMPOSED: &str = "UNASSIGNED-CoreValidation-DrawState-InvalidCommandBuffer";

/// The ids in `text`. One that ends in `-` matches all that begin with it.
fn ids(text: &str) -> impl Iterator<Item = &str> {
    let starts = STARTS.iter().flat_map(|start| text.match_indices(start));
    starts.map(|(at, _)| {
        let ends = |each: char| !each.is_ascii_alphanumeric() && !"-_".contains(each);
        text[at..].split(ends).next().unwrap()
    })
}

/// The text of the layer's library, whose strings include every id that it has.
fn library(layer: Layer) -> String {
    let (_, folder) = layer.set_up().unwrap().remove(0);
    let manifests = fs::read_dir(&folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut manifests =
        manifests.filter(|path| path.to_string_lossy().ends_with("validation.json"));
    let manifest = fs::read(manifests.next().unwrap()).unwrap();
    let manifest: Value = serde_json::from_slice(&manifest).unwrap();
    // A bare name is in the libraries beside `share`, and an absolute path replaces that.
    let usr = Path::new(&folder).ancestors().nth(3).unwrap();
    let path = (usr.join(format!("lib/{}-linux-gnu", std::env::consts::ARCH)))
        .join(manifest["layer"]["library_path"].as_str().unwrap());
    String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned()
}

fn unknown(root: &Path, known: &BTreeSet<&str>) -> Vec<String> {
    let mut unknown = Vec::new();
    let folders = ["book/src", "labs"].map(|folder| WalkDir::new(root.join(folder)));
    for entry in folders.into_iter().flatten() {
        let path = entry.unwrap().into_path();
        let extension = path.extension().unwrap_or_default();
        if ["md", "svg", "toml"].iter().any(|each| *each == extension) {
            for id in ids(&fs::read_to_string(&path).unwrap()) {
                // The old layer ends this one with the type of the object that caused it.
                let id = if id.starts_with(COMPOSED) {
                    COMPOSED
                } else {
                    id
                };
                let next = known.range(id..).next().unwrap_or(&"");
                if *next != id && !(id.ends_with('-') && next.starts_with(id)) {
                    let path = path.strip_prefix(root).unwrap();
                    unknown.push(format!("{}: {id}", path.display()));
                }
            }
        }
    }
    unknown
}

#[test]
#[ignore = "needs Debian 12, for three validation layers"]
fn a_layer_knows_every_validation_id() {
    let libraries = [Layer::Old, Layer::New, Layer::Latest].map(library);
    let known = libraries.iter().flat_map(|text| ids(text)).collect();

    let right = "VUID-VkWriteDescriptorSet-descriptorType-00327";
    let wrong = &right[..right.len() - 1];
    let checkout = Checkout::with_page(&format!("{right}, {wrong}."));
    checkout.write("labs/a.toml", "id = 'SYNC-HAZARD-NEVER'");
    let expected = [
        format!("{PAGE}: {wrong}"),
        "labs/a.toml: SYNC-HAZARD-NEVER".to_owned(),
    ];
    assert_eq!(unknown(&checkout.path(""), &known), expected);

    assert_eq!(unknown(&real_checkout(), &known), [""; 0]);
}
