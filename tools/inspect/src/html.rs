//! The page that `--html` saves. The book's own scripts draw it.

use std::hash::{BuildHasher, RandomState};

use anyhow::Result;
use inspector::journal::Recording;
use serde::Deserialize;

const STYLE: &str = concat!(
    include_str!("../../../book/css/diagram.css"),
    include_str!("../../../book/css/bindings.css"),
    include_str!("page.css"),
);
const SCRIPT: &str = concat!(
    include_str!("../../../book/js/fit.js"),
    include_str!("../../../book/js/stepper.js"),
    include_str!("../../../book/js/viewer.js"),
);

/// The part of a trace that the page needs. The calls can be a thousand times larger.
#[derive(Deserialize)]
struct TraceFile {
    drawing: serde_json::Value,
}

/// `trace` is the recording's trace as JSON.
pub fn page(recording: &Recording, trace: &str) -> Result<String> {
    let drawing = serde_json::from_str::<TraceFile>(trace)?.drawing;
    // Inside a script element, `</script` and `<!--` are markup even in a string.
    let drawing = drawing.to_string().replace('<', "\\u003c");
    let (program, report) = (escape(&recording.program), escape(&recording.report));
    let findings = findings(recording);
    // Only an element with this random number may run, so markup in a name could not.
    let nonce = format!("{:016x}", RandomState::new().hash_one(()));
    Ok(format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; base-uri 'none'; form-action 'none'; script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>How {program} binds its data</title>
<style nonce="{nonce}">
{STYLE}</style>
</head>
<body>
<main class="content">
<h1>How <code>{program}</code> binds its data</h1>
<h2>Findings</h2>
{findings}
<h2>The calls, step by step</h2>
<p>Follow a shader variable from left to right: through its layout and its set, to a buffer or an image.</p>
<div class="viewer">
<script type="application/json">{drawing}</script>
<noscript><p>The drawing needs JavaScript. The report gives the same facts as text.</p></noscript>
<p class="message" role="status"></p>
</div>
<h2>The report</h2>
<pre class="report" tabindex="0">{report}</pre>
<footer>Made by the inspector of Set &amp; Binding.</footer>
</main>
<script nonce="{nonce}">
{SCRIPT}</script>
</body>
</html>
"#
    ))
}

fn findings(recording: &Recording) -> String {
    let mut html = String::new();
    for (label, findings) in [("Error", &recording.errors), ("Note", &recording.notes)] {
        for finding in findings {
            let (class, text) = (label.to_lowercase(), escape(finding.trim_end()));
            html +=
                &format!("<div class=\"finding {class}\"><b>{label}</b><pre>{text}</pre></div>\n");
        }
    }
    if html.is_empty() {
        html += "<p>The inspector found no mistake.</p>";
    }
    html
}

/// Makes `text` safe between tags.
fn escape(text: &str) -> String {
    (text.replace('&', "&amp;").replace('<', "&lt;")).replace('>', "&gt;")
}

#[test]
fn the_books_files_can_stand_inside_an_element() {
    for markup in ["</script", "</style", "<!--"] {
        assert!(!SCRIPT.contains(markup) && !STYLE.contains(markup));
    }
}
