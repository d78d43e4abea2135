//! What `fuzz/run` runs. Each takes any bytes, and must neither panic nor run away.

use std::sync::{Arc, LazyLock};

use circuit::Design;
use evidence::{Trace, Waveform, replay};
use explain::Expression;
use frontend::fuzzing as readers;

static DEMO: LazyLock<Arc<Design>> = LazyLock::new(|| {
    Arc::new(frontend::aiger::parse(include_bytes!("../../assets/demo/fifo.aag")).expect("the demo"))
});

pub fn aiger(bytes: &[u8]) {
    if let Ok(design) = frontend::aiger::parse(bytes) {
        replay(&design, &[Arc::new(Trace::quiet(&design.aig, 2))], &|| false);
    }
}

/// A design, a zero byte, and a witness for it.
pub fn witness(bytes: &[u8]) {
    let (design, text) = bytes.split_at(bytes.iter().position(|&byte| byte == 0).unwrap_or(0));
    let design = frontend::aiger::parse(design).map_or_else(|_| DEMO.clone(), Arc::new);
    if let Ok(trace) = readers::witness(text.strip_prefix(&[0]).unwrap_or(text), &design) {
        replay(&design, &[Arc::new(trace)], &|| false);
    }
}

pub fn sby(bytes: &[u8]) {
    readers::sby(&String::from_utf8_lossy(bytes));
}

pub fn file_list(bytes: &[u8]) {
    readers::file_list(bytes);
}

pub fn tree(bytes: &[u8]) {
    // The walker bounds the nesting, and the real reader has a stack to match.
    lower::on_deep_stack(|| readers::tree(&String::from_utf8_lossy(bytes)));
}

pub fn expression(bytes: &[u8]) {
    let (text, design) = (String::from_utf8_lossy(bytes), &*DEMO);
    if let Ok(expression) = Expression::of_operators(&text, design) {
        let waveform = Waveform::new(design.clone(), Arc::new(Trace::quiet(&design.aig, 2)), &|| false);
        waveform.iter().for_each(|waveform| drop(expression.cycles(waveform)));
        expression.append_to(&mut design.aig.clone());
    }
}

/// The body of a file, which is given the right header and checksum.
pub fn cache(bytes: &[u8]) {
    workspace::fuzz_cache(bytes, &DEMO);
}

#[cfg(test)]
#[test]
fn every_seed_and_every_crash_that_was_found_is_taken_calmly() {
    let targets = [
        ("aiger", aiger as fn(&[u8])),
        ("witness", witness),
        ("sby", sby),
        ("file_list", file_list),
        ("tree", tree),
        ("expression", expression),
        ("cache", cache),
    ];
    for (name, target) in targets {
        let files = std::fs::read_dir(format!("{}/../../fuzz/seeds/{name}", env!("CARGO_MANIFEST_DIR")))
            .unwrap()
            .flatten();
        assert!(files.map(|file| target(&std::fs::read(file.path()).unwrap())).count() > 0, "{name}");
    }
}
