//! A trace as a value change dump, for GTKWave, Surfer and the like. A cycle lasts 10 ns.

use std::io::{self, Write};

use circuit::{Edge, Form, Role, Signal};
use evidence::Waveform;
use rustc_hash::FxHashSet;
use vcd::{IdCode, ReferenceIndex, TimescaleUnit, Value, VarType, Writer};

const CYCLE: u64 = 10;

#[derive(Clone)]
struct Variable<'a> {
    scopes: Vec<&'a str>,
    name: &'a str,
    kind: VarType,
    range: Option<(i64, i64)>,
    bits: &'a [Edge],
    /// Present for a variable that gives the name of the value, as text.
    names: Option<&'a Form>,
}

/// Writes every signal, and under `failing` each property that fails along the trace. `loop` is true from the
/// cycle to which a lasso returns.
pub fn write_vcd(
    out: &mut dyn Write,
    waveform: &Waveform,
    returns_to: Option<usize>,
    should_stop: &dyn Fn() -> bool,
) -> io::Result<()> {
    let design = &waveform.design;
    // The interface has made signals of the parts already.
    let mut names: FxHashSet<String> = design.signals.iter().map(|signal| signal.name.clone()).collect();
    let parts =
        design.signals.iter().flat_map(Signal::all_parts).filter(|part| names.insert(part.name.clone()));
    let (mut variables, parts) = (Vec::new(), Vec::from_iter(parts));
    for signal in design.signals.iter().chain(&parts) {
        // The dots of `$past(u.x)` part no scopes.
        let mut depth = 0;
        let parts_scopes = |c| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            c == '.' && depth == 0
        };
        let mut scopes: Vec<&str> =
            std::iter::once("design").chain(signal.name.split(parts_scopes)).collect();
        let name = scopes.pop().unwrap_or_default();
        let kind = if signal.role == Role::Register { VarType::Reg } else { VarType::Wire };
        let bits = Variable { scopes, name, kind, range: signal.range, bits: &signal.bits, names: None };
        let names = signal.form.as_deref().filter(|form| !form.names().is_empty());
        let text = names.map(|_| Variable { kind: VarType::String, range: None, names, ..bits.clone() });
        variables.extend([bits].into_iter().chain(text));
    }
    for property in design.properties.iter().filter(|property| waveform.first_true(property.bad).is_some()) {
        let bits = std::slice::from_ref(&property.bad);
        variables.push(Variable {
            scopes: vec!["failing"],
            name: &property.name,
            kind: VarType::Wire,
            range: None,
            bits,
            names: None,
        });
    }
    variables.sort_by(|a, b| a.scopes.cmp(&b.scopes));

    let mut vcd = Writer::new(out);
    vcd.version("firstfail")?;
    if !waveform.trace.starts_in_reset(&design.aig) {
        vcd.comment("A counterexample to induction: its first state may be unreachable.")?;
    }
    vcd.timescale(1, TimescaleUnit::NS)?;
    let mut in_loop = None;
    if returns_to.is_some() {
        vcd.add_module("lasso")?;
        in_loop = Some(vcd.add_wire(1, "loop")?);
        vcd.upscope()?;
    }
    let codes = declare(&mut vcd, &variables)?;
    for cycle in 0..waveform.cycles() {
        if should_stop() {
            return Err(io::Error::other("stopped"));
        }
        vcd.timestamp(CYCLE * cycle as u64)?;
        if let Some(code) = in_loop.filter(|_| cycle == 0 || Some(cycle) == returns_to) {
            vcd.change_scalar(code, Some(cycle) == returns_to)?;
        }
        for (variable, &code) in variables.iter().zip(&codes) {
            if cycle > 0
                && variable
                    .bits
                    .iter()
                    .all(|&bit| waveform.value(bit, cycle) == waveform.value(bit, cycle - 1))
            {
                continue;
            }
            let values = variable.bits.iter().map(|&bit| waveform.value(bit, cycle));
            match (variable.names, variable.bits) {
                (Some(names), _) => {
                    let name = names.name_of(&values.collect::<Vec<_>>());
                    vcd.change_string(code, &name.map_or("?".into(), identifier))?
                }
                (None, &[bit]) => vcd.change_scalar(code, waveform.value(bit, cycle))?,
                (None, _) => vcd.change_vector(code, values.rev().map(Value::from))?,
            }
        }
    }
    vcd.timestamp(CYCLE * waveform.cycles() as u64)
}

fn declare(vcd: &mut Writer<&mut dyn Write>, variables: &[Variable]) -> io::Result<Vec<IdCode>> {
    let (mut open, mut codes, mut taken): (&[&str], _, _) = (&[], Vec::new(), FxHashSet::default());
    for variable in variables {
        let shared = open.iter().zip(&variable.scopes).take_while(|(a, b)| a == b).count();
        open[shared..].iter().try_for_each(|_| vcd.upscope())?;
        variable.scopes[shared..].iter().try_for_each(|scope| vcd.add_module(&identifier(scope)))?;
        open = &variable.scopes;
        // Viewers drop a variable whose name repeats.
        let mut name = identifier(variable.name) + if variable.names.is_some() { "_name" } else { "" };
        if !taken.insert((open, name.clone(), variable.range)) {
            name = format!("{name}_{}", codes.len());
        }
        let index = variable.range.map(|(left, right)| {
            if left == right {
                ReferenceIndex::BitSelect(left as i32)
            } else {
                ReferenceIndex::Range(left as i32, right as i32)
            }
        });
        let width = if variable.names.is_some() { 1 } else { variable.bits.len() as u32 };
        codes.push(vcd.add_var(variable.kind, width, &name, index)?);
    }
    open.iter().try_for_each(|_| vcd.upscope())?;
    vcd.enddefinitions().map(|()| codes)
}

/// One word of plain ASCII that no reader takes for a keyword or a range.
fn identifier(name: &str) -> String {
    let plain = |c| match c {
        '[' => '(',
        ']' => ')',
        '$' | '\\' => '_',
        c if c.is_ascii_graphic() => c,
        _ => '_',
    };
    if name.is_empty() { "_".into() } else { name.chars().map(plain).collect() }
}

/// A save file for GTKWave that opens these signals of a VCD.
pub fn write_signal_list(out: &mut dyn Write, vcd: &std::path::Path, signals: &[&Signal]) -> io::Result<()> {
    writeln!(out, "[*] firstfail\n[dumpfile] \"{}\"", vcd.display())?;
    signals.iter().try_for_each(|signal| {
        let range =
            signal.range.map(
                |(left, right)| if left == right { format!("[{left}]") } else { format!("[{left}:{right}]") },
            );
        // The flags of a row: right-aligned, in binary or in hex.
        writeln!(
            out,
            "@{}\ndesign.{}{}",
            if signal.bits.len() == 1 { 28 } else { 22 },
            signal.name,
            range.unwrap_or_default()
        )
    })
}
