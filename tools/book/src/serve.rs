//! Serves the book to this machine, and builds it again when a source changes.

use std::fs::File;
use std::net::Ipv4Addr;
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::{Result, anyhow};
use percent_encoding::percent_decode_str;
use tiny_http::{Header, Response, ResponseBox, Server};
use walkdir::WalkDir;

const USUAL_PORT: u16 = 3000;
const POLL_INTERVAL: Duration = Duration::from_millis(500);

/// Listens on loopback: on `port`, or else on the usual port if that is free, or else on any.
pub fn listen(port: Option<u16>) -> Result<Server> {
    let bind = |port| Server::http((Ipv4Addr::LOCALHOST, port));
    match port {
        Some(port) => bind(port),
        None => bind(USUAL_PORT).or_else(|_| bind(0)),
    }
    .map_err(|error| anyhow!("can't listen for a browser: {error}. Choose another `--port`."))
}

/// Answers requests until the process ends. One thread both builds and answers, so a browser never
/// sees half a book. While the book doesn't build, every page shows why.
pub fn run(server: &Server, workspace: &Path) -> Result<()> {
    let mut seen = sources(workspace);
    let mut built = build(workspace);
    loop {
        let request = server.recv_timeout(POLL_INTERVAL)?;
        let now = sources(workspace);
        if now != seen {
            seen = now;
            built = build(workspace);
        }
        if let Some(request) = request {
            let response = match &built {
                Ok(folder) => file(folder, request.url()),
                Err(error) => text(500, &format!("{error:#}")),
            };
            // A browser that has gone away needs no answer.
            let _ = request.respond(response);
        }
    }
}

fn build(workspace: &Path) -> Result<PathBuf> {
    crate::build(workspace)
        .inspect(|_| println!("Built the book. Reload the page to see it."))
        .inspect_err(|error| eprintln!("error: {error:#}"))
}

/// Every file that a page could use, with when it was written and its size.
fn sources(workspace: &Path) -> Vec<(PathBuf, Option<SystemTime>, u64)> {
    let output = workspace.join("book").join("book");
    WalkDir::new(workspace)
        .min_depth(1)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|entry| {
            let name = entry.file_name().to_string_lossy();
            let ignored = name.starts_with('.') || name == "target" || name == "node_modules";
            !ignored && entry.path() != output
        })
        .filter_map(|entry| {
            let entry = entry.ok()?;
            let metadata = entry.metadata().ok().filter(|found| found.is_file())?;
            Some((entry.into_path(), metadata.modified().ok(), metadata.len()))
        })
        .collect()
}

fn file(folder: &Path, url: &str) -> ResponseBox {
    let url = percent_decode_str(url.split('?').next().unwrap_or_default()).decode_utf8_lossy();
    let relative = Path::new(url.trim_start_matches('/'));
    let is_inside = relative
        .components()
        .all(|part| matches!(part, Component::Normal(_)));
    let mut path = folder.join(relative);
    if path.is_dir() {
        path.push("index.html");
    }
    match is_inside.then(|| File::open(&path)) {
        Some(Ok(file)) => {
            let kind = mime_guess::from_path(&path).first_or_octet_stream();
            let mut response = Response::from_file(file);
            for (name, value) in [
                ("Content-Type", kind.as_ref()),
                ("Cache-Control", "no-cache"),
            ] {
                response.add_header(Header::from_bytes(name, value).expect("both are ASCII"));
            }
            response.boxed()
        }
        _ => text(404, "The book has no such page."),
    }
}

fn text(status: u16, text: &str) -> ResponseBox {
    Response::from_string(text).with_status_code(status).boxed()
}
