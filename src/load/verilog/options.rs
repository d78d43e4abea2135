//! The commands that take a design from Yosys's reader to a flat netlist of the cells we know.
//!
//! They optimise as little as they can. Yosys's optimiser gives `x` and uninitialised state
//! whichever value suits it, which proves what is false; the engine simplifies soundly later.
//! Clocks, resets and the timing of assertions are left for `netlist` to model.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::load::lexer::{identifier, is_identifier, tokens};
use crate::load::netlist::WORD_CELLS;
use crate::load::plan::Step;
use crate::load::stage::Stage;
use crate::load::{LoadError, Sources};

pub const NETLIST: &str = "firstfail-netlist.json";
pub const MERGE_REPEATS: &str = "opt_merge t:$_BUF_";
/// The modules whose drivers are not yet checked. A script can come to that step several times.
const UNCHECKED: &str = "A:firstfail_checked %n";
const DEFINES: &str = "firstfail-defines.vh";

/// Marks the assertions after `proc`, before any pass can merge or drop one.
///
/// Older Yosys puts a clocked assertion behind registers of its own, named `$formal$...`, where it
/// would act a cycle late. Those assertions get the attribute `firstfail_delayed`.
const MARK: &str = "\
setattr -set firstfail_delayed 1 w:$formal$* %ci1:+[Q] w:* %d %co1:+[Q] w:$formal$* %i \
%co1:+$assert,$assume,$cover[A,EN] w:* %d a:firstfail_seen %d
setattr -set keep 1 -set firstfail_seen 1 t:$check t:$assert t:$assume t:$cover
setattr -unset src t:* t:$* %d t:$paramod* %u
setattr -set keep 1 w:* w:$* %d";

/// What must follow `proc -noopt`, wherever a script first turns processes into cells.
pub fn after_proc(stage: &Stage) -> String {
    format!("{MARK}\n{}", check_drivers(stage))
}

/// Makes Yosys warn of each net with two drivers. It counts an `assign` only once that is a buffer.
///
/// A loop variable that several blocks share has several drivers, so those that nothing reads go first.
/// So does an `assign` that only repeats another.
fn check_drivers(stage: &Stage) -> String {
    let mut counters = BTreeSet::new();
    for staged in stage.files.values() {
        let tokens = tokens(&staged.text);
        let loops =
            tokens.windows(3).filter(|window| window[0].text == "for" && is_identifier(window[2].text));
        counters.extend(loops.map(|window| format!(" w:{0} %u w:*.{0} %u", window[2].text)));
    }
    format!(
        "insbuf {UNCHECKED}
select -set counters w:* %n w:* %i{} s:32 %i
delete @counters @counters %co* x:* a:firstfail_seen %u t:$mem* %u t:$paramod* %u t:* t:$* %d %u %i %ci* %d
{MERGE_REPEATS}
check {UNCHECKED}
opt_clean {UNCHECKED}
setattr -mod -set firstfail_checked 1 p:* %m %n",
        String::from_iter(counters)
    )
}

/// A file that the script needs beside it, and its text.
pub const ALWAYS_MAP: (&str, &str) = (
    "firstfail-always.v",
    r#"(* techmap_celltype = "$nex" *)
module always_true #(parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1)
    (input [A_WIDTH-1:0] A, input [B_WIDTH-1:0] B, output Y);
  assign Y = 1;
endmodule
"#,
);

/// Makes a read outside a memory `x`, and a write there do nothing. Yosys would wrap the address.
///
/// `memory_memx` also tests each address for `x`, which it never is here. It refuses a clocked
/// read port, which only a script makes, and takes a negative index for a large one. Equal write enables
/// are merged on the way, since `memory_map` makes cells for each one that differs.
fn guard_memories() -> String {
    format!(
        "opt_reduce t:$mem_v2 %m
select -set unguarded t:*
memory_memx t:$mem_v2 r:RD_CLK_ENABLE<1 %i r:OFFSET>=0 %i
techmap -map {} t:$nex @unguarded %d
opt_expr -keepdc -fine t:* @unguarded %d
simplemap t:$and @unguarded %d
opt_expr -keepdc t:* @unguarded %d
opt_merge t:$_AND_ @unguarded %d
opt_clean t:$mem_v2 %m",
        ALWAYS_MAP.0
    )
}

/// Everything between the commands that read a design and the netlist file.
pub fn whole(reading: &[String], stage: &Stage) -> String {
    let (reading, after_proc) = (reading.join("\n"), after_proc(stage));
    let guard_memories = guard_memories();
    // `techmap` leaves a cell alone if it does not know its type.
    let kinds = || WORD_CELLS.split_whitespace();
    let hide = kinds().map(|kind| format!("chtype -map {kind} $__{kind}")).join("\n");
    let reveal = kinds().map(|kind| format!("chtype -map $__{kind} {kind}")).join("\n");
    format!(
        "verilog_defaults -add -ppdump
{reading}
hierarchy -check -auto-top
proc -noopt
{after_proc}
setattr -mod -unset keep_hierarchy
setattr -unset keep_hierarchy
flatten
delete t:$print t:$scopeinfo
opt_expr -keepdc
opt_clean
memory_collect
{guard_memories}
wreduce -keepdc
memory_map -formal
setundef -anyseq
dffunmap
{hide}
techmap
{reveal}
opt_clean
write_json {NETLIST}
"
    )
}

/// The command that sets the macros. Their values go to a Verilog file, never into the script.
pub fn defines(stage: &mut Stage, steps: &[Step], sources: &mut Sources) -> Result<String, LoadError> {
    let mut text = String::new();
    for step in steps {
        let staged = match step {
            Step::Define(name, value)
                if let Some(string) = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) =>
            {
                Step::Define(name.clone(), format!("\"{}\"", staged_string(stage, string, sources)?))
            }
            Step::Undefine(name) if ["YOSYS", "FORMAL"].contains(&name.as_str()) => {
                return Err(LoadError::new(format!("--undefine {name}: Yosys always defines it")));
            }
            step => step.clone(),
        };
        text.extend(staged.directive()?);
    }
    stage.write(DEFINES, text + "\n")?;
    Ok(format!("read_verilog -sv {DEFINES}"))
}

/// The commands that choose the top module and set its parameters.
pub fn elaborate(
    stage: &mut Stage,
    top: Option<&str>,
    parameters: &[(String, String)],
    sources: &mut Sources,
) -> Result<Vec<String>, LoadError> {
    let Some(top) = top else {
        return if parameters.is_empty() {
            Ok(Vec::new())
        } else {
            Err(LoadError::new("--param needs --top here"))
        };
    };
    let top = identifier("--top", top)?;
    let mut settings = String::new();
    for (name, value) in parameters {
        settings += &format!(" -set {} {}", identifier("--param", name)?, constant(stage, value, sources)?);
    }
    // `hierarchy -chparam` crashes on some designs.
    let change = (!settings.is_empty()).then(|| format!("chparam{settings} {top}"));
    Ok(change.into_iter().chain([format!("hierarchy -check -top {top}")]).collect())
}

/// A number as it is, and anything else as the bits of a string.
fn constant(stage: &mut Stage, value: &str, sources: &mut Sources) -> Result<String, LoadError> {
    let is_literal = |(width, rest): (&str, &str)| {
        let digits =
            rest.trim_start_matches(['s', 'S']).strip_prefix(['b', 'o', 'd', 'h', 'B', 'O', 'D', 'H']);
        width.bytes().all(|c| c.is_ascii_digit())
            && digits.is_some_and(|digits| {
                !digits.is_empty() && digits.bytes().all(|c| c.is_ascii_hexdigit() || c == b'_')
            })
    };
    let digits = if value.starts_with('_') { value.to_owned() } else { value.replace('_', "") };
    if let Ok(number) = digits.parse::<i32>() {
        return Ok(if number < 0 { format!("32'sh{number:x}") } else { number.to_string() });
    }
    if let Ok(number) = digits.parse::<i128>() {
        return Ok(format!("128'sh{number:x}"));
    }
    if value.split_once('\'').is_some_and(is_literal) {
        return Ok(value.to_owned());
    }
    let is_arithmetic = |c: char| "()+-*/<>~{}'$".contains(c);
    if value.contains(is_arithmetic)
        && value.starts_with(|c: char| c.is_ascii_digit() || c != '/' && is_arithmetic(c))
    {
        return Err(LoadError::new(format!(
            "--param `{value}`: through Yosys a value must be a number or a string"
        )));
    }
    let string = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(value);
    let bytes = staged_string(stage, string, sources)?.into_bytes();
    Ok(format!(
        "{}'h0{}",
        8 * bytes.len().max(1),
        bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>()
    ))
}

/// A string that names a file must name its copy.
fn staged_string(stage: &mut Stage, string: &str, sources: &mut Sources) -> Result<String, LoadError> {
    match stage.find(string, None, None).filter(|_| string.contains('.')) {
        Some(file) => stage.copy(&file, sources),
        None => Ok(string.to_owned()),
    }
}
