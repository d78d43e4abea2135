//! Adapts the `[script]` of a `.sby` file to what comes after it.

use super::tasks::Line;
use crate::load::LoadError;
use crate::load::stage::Stage;
use crate::load::verilog::script::after_proc;

/// The user's commands, with our marks put on the assertions before anything optimises them.
pub fn adapt(lines: &[Line], stage: &Stage) -> Result<Vec<String>, LoadError> {
    let mut commands = Vec::new();
    let after_proc = after_proc(stage);
    for command in lines.iter().flat_map(|(_, line)| split(line)) {
        let words = command.split_whitespace().take_while(|word| !word.starts_with('#'));
        let words: Vec<&str> = words.map(|word| word.trim_end_matches(';')).collect();
        let top = words.windows(2).find(|pair| pair[0] == "-top").map(|pair| pair[1]);
        match (words.first().copied().unwrap_or_default(), top) {
            ("prep" | "synth", _) => {
                let top = top.map(|top| format!(" -top {top}")).unwrap_or_default();
                commands.push(format!("hierarchy -check{top}\nproc -noopt\n{after_proc}\n{command}"));
            }
            ("proc", _) => commands.push(format!("{} -noopt\n{after_proc}\n{command}", words.join(" "))),
            ("hierarchy", Some(top)) if !command.contains('"') => commands.push(without_chparam(&words, top)),
            ("read_slang", _) if stage.files.values().any(|file| file.text.contains("anyconst")) => {
                let cause =
                    "read_slang ignores (* anyconst *), which changes what is proved; use `read -formal`";
                return Err(LoadError::new(cause));
            }
            _ => commands.push(command.into()),
        }
    }
    Ok(commands)
}

/// Yosys ends a command at a word that ends in one semicolon. Anything subtler is left whole.
fn split(line: &str) -> Vec<&str> {
    if line.contains(['"', '#', '!']) || line.contains(";;") {
        vec![line]
    } else {
        line.split("; ").collect()
    }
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
