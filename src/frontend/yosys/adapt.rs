//! Adapts the `[script]` of a `.sby` file to what comes after it.

use diagnostic::{Code, Diagnostic, Result};
use itertools::Itertools;
use project::lexer::top_candidates;
use project::{Stage, YosysCommand};

use crate::yosys::script::{DRIVERS_ARE_FINAL, MARKS, MEMORIES, PROBE, after_proc};

/// The user's commands, with our marks and guards put in before anything optimises the design.
pub fn adapt(commands: &[YosysCommand], stage: &Stage) -> Result<Vec<String>> {
    // Until `tribuf` has joined them, tri-state drivers look like a conflict.
    let joining = commands.iter().rposition(|command| command.words[0] == "tribuf");
    let mut adapted = Vec::new();
    for (place, command) in commands.iter().enumerate() {
        let (words, text) = (command.words(), command.text());
        let top = words.iter().tuple_windows().find(|(option, _)| **option == "-top").map(|(_, top)| *top);
        let after_proc = || {
            if joining.is_some_and(|joining| place < joining) {
                [MARKS, MEMORIES].concat()
            } else {
                after_proc(stage)
            }
        };
        adapted.extend(probes(&words));
        adapted.push(match (words[0], top) {
            ("prep" | "synth", _) => {
                let is_automatic = words.contains(&"-auto-top") || words.contains(&"-flatten");
                let choice = top
                    .map_or(if is_automatic { "-auto-top" } else { "" }.into(), |top| format!("-top {top}"));
                format!("hierarchy -check {choice}\nproc -noopt\n{}\n{text}", after_proc())
            }
            ("proc", _) => format!("proc -noopt {}\n{}\n{text}", words[1..].join(" "), after_proc()),
            ("hierarchy", Some(top)) => without_chparam(&words, top),
            ("chformal", _) if words.contains(&"-early") => format!("{}\n{text}", unmark(&words[1..])),
            ("tribuf", _) => format!("{text}\nopt_clean\nlog {DRIVERS_ARE_FINAL}"),
            ("read_slang", _) if stage.files.values().any(|file| file.text.contains("anyconst")) => {
                let cause =
                    "read_slang ignores (* anyconst *), which changes what is proved; use `read -formal`";
                return Err(Code::YosysMisreads.error(cause));
            }
            _ => text,
        });
    }
    Ok(adapted)
}

/// Yosys warns of a pattern that matches nothing only if it has no prefix such as `w:`. These count the others.
fn probes(words: &[&str]) -> Vec<String> {
    const SELECTING: &str =
        "select cutpoint chformal delete setattr setparam expose blackbox setundef abstract";
    // Which of Yosys's own cells there are depends on its version.
    let has_prefix = |word: &&&str| {
        let last = word.rsplit('/').next().unwrap_or_default();
        matches!(last.as_bytes(), [b'a'..=b'z' | b'A'..=b'Z', b':', first, ..] if *first != b'$')
            && !word.contains('"')
    };
    let is_selecting = SELECTING.split_whitespace().any(|command| command == words[0])
        && !words.iter().any(|word| word.starts_with("-assert-"));
    let patterns = words.iter().filter(has_prefix).filter(|_| is_selecting);
    patterns.map(|pattern| format!("log {PROBE} {pattern}\nselect -count {pattern}")).collect()
}

/// A warning if Yosys has had to pick the top from several modules, unasked.
pub fn doubt_of_top(words: &[&str], stage: &Stage) -> Option<Diagnostic> {
    let is_chosen = ["-top", "--top", "-auto-top", "-import", "top"].iter().any(|word| words.contains(word));
    let candidates = top_candidates(stage.files.values().map(|staged| &*staged.text).filter(|_| !is_chosen));
    (candidates.len() > 1).then(|| {
        Code::NoTop.warning(format!(
            "the script names no top, so only one of {} is checked; add `-top`",
            candidates.join(", ")
        ))
    })
}

/// The checks that `chformal -early` moves to the cycle which they sample must not be moved there again.
fn unmark(arguments: &[&str]) -> String {
    let (options, selection): (Vec<&str>, Vec<&str>) =
        arguments.iter().partition(|word| word.starts_with('-'));
    let kinds = options
        .iter()
        .filter(|option| **option != "-early")
        .map(|option| format!("t:${}", &option[1..]))
        .collect_vec();
    let [selection, kinds] = [(selection.join(" "), "%"), (kinds.join(" "), "t:*")]
        .map(|(own, all)| if own.is_empty() { all.into() } else { own });
    format!(
        "select -set moved {selection}\nselect -set kinds {kinds}\nsetattr -unset firstfail_delayed @moved @kinds %i"
    )
}

/// `hierarchy -chparam` crashes on some designs, where `chparam` before it does not.
fn without_chparam(mut words: &[&str], top: &str) -> String {
    let (mut settings, mut others) = (String::new(), Vec::new());
    while let [first, rest @ ..] = words {
        words = match (*first, rest) {
            ("-chparam", [name, value, rest @ ..]) => {
                settings += &format!(" -set {name} {value}");
                rest
            }
            _ => {
                others.push(*first);
                rest
            }
        };
    }
    let change = if settings.is_empty() { settings } else { format!("chparam{settings} {top}\n") };
    change + &others.join(" ")
}
