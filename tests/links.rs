//! Each link in the manual, and each page that a source names, leads to a file and a heading that exist.

use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use pulldown_cmark::{BrokenLink, Event, Options, Parser, Tag, TagEnd};
use regex_lite::Regex;

/// Tests run in the root of the package.
fn files(patterns: &[&str]) -> Vec<PathBuf> {
    let found = patterns.iter().flat_map(|pattern| glob::glob(pattern).unwrap().map(Result::unwrap));
    found.filter(|path| path.is_file()).collect()
}

fn links(page: &str) -> Vec<String> {
    // `[text][name]` with no definition of the name leads nowhere. `[0]` alone is only text.
    let undefined = |link: BrokenLink| {
        (link.link_type != pulldown_cmark::LinkType::Shortcut)
            .then(|| (format!("[{}]", link.reference).into(), "".into()))
    };
    let targets = Parser::new_with_broken_link_callback(page, Options::ENABLE_TABLES, Some(undefined));
    let targets = targets.filter_map(|event| match event {
        Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => Some(dest_url.to_string()),
        _ => None,
    });
    targets.filter(|target| !target.contains("://")).collect()
}

/// As GitHub and GitLab make them from headings.
fn anchors(page: &str) -> Vec<String> {
    let (mut headings, mut text) = (Vec::new(), String::new());
    for event in Parser::new_ext(page, Options::ENABLE_TABLES) {
        match event {
            Event::Start(Tag::Heading { .. }) => text.clear(),
            Event::Text(part) | Event::Code(part) => text += &part,
            Event::End(TagEnd::Heading(_)) => {
                text.retain(|c| c.is_alphanumeric() || " -_".contains(c));
                headings.push(text.to_lowercase().replace(' ', "-"));
            }
            _ => {}
        }
    }
    let numbered = |(heading, count): (String, usize)| {
        (0..count).map(move |n| if n == 0 { heading.clone() } else { format!("{heading}-{n}") })
    };
    headings.into_iter().counts().into_iter().flat_map(numbered).sorted().collect()
}

fn leads_somewhere(page: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').map_or((link, None), |(file, anchor)| (file, Some(anchor)));
    let target = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
    let has = |anchor| anchors(&fs::read_to_string(&target).unwrap()).iter().any(|own| own == anchor);
    target.exists() && anchor.is_none_or(has)
}

#[test]
fn each_link_in_the_manual_leads_somewhere() {
    let pages = files(&["*.md", "docs/**/*.md"]);
    let all = pages
        .iter()
        .flat_map(|page| links(&fs::read_to_string(page).unwrap()).into_iter().map(move |link| (page, link)));
    let (sound, broken): (Vec<_>, Vec<_>) = all.partition(|(page, link)| leads_somewhere(page, link));
    assert!(broken.is_empty() && !sound.is_empty(), "{broken:?}");
}

#[test]
fn each_page_that_a_source_names_exists() {
    let name = Regex::new(r"\bdocs/[\w/-]+\.\w+(#[\w-]+)?").unwrap();
    let (mut sound, mut broken) = (0, Vec::new());
    for file in
        files(&["*", "assets/**/*", "benches/*", "fuzz/*", "scripts/*", "src/**/*", "tests/**/*", ".ci/*"])
    {
        let text = String::from_utf8_lossy(&fs::read(&file).unwrap()).into_owned();
        for link in name.find_iter(&text).map(|link| link.as_str()) {
            if leads_somewhere(Path::new("README.md"), link) {
                sound += 1;
            } else {
                broken.push(format!("{}: {link}", file.display()));
            }
        }
    }
    assert!(broken.is_empty() && sound > 0, "{broken:?}");
}

#[test]
fn a_link_to_nothing_is_noticed() {
    let page = "# `--as-sby`, at once\n## Why\n## Why\n```\n# code [a](b)\n```\n| x |\n| - |\n| ![c](d) [e][f] [0] |";
    assert_eq!(anchors(page), ["--as-sby-at-once", "why", "why-1"]);
    assert_eq!(links(page), ["d", "[f]"]);
    let found =
        ["#use", "LICENSE", "#nothing", "nothing.md"].map(|link| leads_somewhere("README.md".as_ref(), link));
    assert_eq!(found, [true, true, false, false]);
}
