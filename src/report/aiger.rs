//! Writes circuits and witnesses in AIGER 1.9.

use std::io::{self, Write};

use circuit::{Design, Edge, Kind, Role, printable};
use evidence::Trace;
use fixedbitset::FixedBitSet;

/// The witness format: status, property, initial latch values, and a line of inputs for each cycle.
pub fn write_witness(
    out: &mut dyn Write,
    design: &Design,
    property: usize,
    trace: &Trace,
    cycles: usize,
) -> io::Result<()> {
    let digits = |bits: &FixedBitSet| {
        (0..bits.len()).map(|index| if bits[index] { '1' } else { '0' }).collect::<String>()
    };
    writeln!(
        out,
        "1\n{}\n{}",
        labels(design).nth(property).unwrap_or_default(),
        &digits(&trace.initial)[..design.stated_latches()]
    )?;
    trace.inputs[..cycles].iter().try_for_each(|inputs| writeln!(out, "{}", digits(inputs)))?;
    writeln!(out, ".")
}

/// By property, such as `b3` or `j0`.
fn labels(design: &Design) -> impl Iterator<Item = String> {
    design.properties.iter().scan([0; 2], |counts, property| {
        let (letter, count) =
            if property.is_liveness() { ('j', &mut counts[1]) } else { ('b', &mut counts[0]) };
        *count += 1;
        Some(format!("{letter}{}", *count - 1))
    })
}

/// Every property becomes a bad state or a justice entry, and every bit of a named wire an output. Reset
/// functions must not be bound.
pub fn write_aiger(out: &mut dyn Write, design: &Design, ascii: bool) -> io::Result<()> {
    let aig = &design.aig;
    let (format, variables) = (if ascii { "aag" } else { "aig" }, aig.node_count() - 1);
    let justice: Vec<&Vec<Edge>> = design.properties.iter().flat_map(|property| &property.justice).collect();
    let (bads, constraints) = (design.properties.len() - justice.len(), design.constraints.len());
    let liveness = if justice.is_empty() {
        String::new()
    } else {
        format!(" {} {}", justice.len(), design.fairness.len())
    };
    let fairness = if justice.is_empty() { &[] } else { &design.fairness[..] };
    let wires = design.signals.iter().filter(|signal| signal.role == Role::Wire);
    let outputs: Vec<(String, Edge)> = wires
        .flat_map(|wire| wire.bits.iter().enumerate().map(|(bit, &edge)| (wire.bit_label(bit), edge)))
        .collect();
    writeln!(
        out,
        "{format} {variables} {} {} {} {} {bads} {constraints}{liveness}",
        aig.inputs,
        aig.latches.len(),
        outputs.len(),
        aig.gates.len()
    )?;
    if ascii {
        (0..aig.inputs).try_for_each(|input| writeln!(out, "{}", aig.input(input).code()))?;
    }
    let functions: rustc_hash::FxHashMap<usize, Edge> = design.resets.iter().copied().collect();
    for (index, latch) in aig.latches.iter().enumerate() {
        let own = aig.latch(index).code();
        if ascii {
            write!(out, "{own} ")?;
        }
        writeln!(
            out,
            "{} {}",
            latch.next.code(),
            latch.reset.map_or(functions.get(&index).map_or(own, |edge| edge.code()), u32::from)
        )?;
    }
    let roots = outputs
        .iter()
        .map(|output| output.1)
        .chain(
            design.properties.iter().filter(|property| !property.is_liveness()).map(|property| property.bad),
        )
        .chain(design.constraints.iter().map(|constraint| constraint.holds));
    roots.map(Edge::code).try_for_each(|literal| writeln!(out, "{literal}"))?;
    justice.iter().try_for_each(|edges| writeln!(out, "{}", edges.len()))?;
    let recurring =
        justice.into_iter().flatten().copied().chain(fairness.iter().map(|constraint| constraint.holds));
    recurring.map(Edge::code).try_for_each(|literal| writeln!(out, "{literal}"))?;
    for (variable, &[a, b]) in (aig.first_gate() as u32..).zip(&aig.gates) {
        let (own, high, low) = (2 * variable, a.max(b).code(), a.min(b).code());
        if ascii {
            writeln!(out, "{own} {high} {low}")?;
        } else {
            write_delta(out, own - high)?;
            write_delta(out, high - low)?;
        }
    }
    outputs
        .iter()
        .enumerate()
        .try_for_each(|(index, (name, _))| writeln!(out, "o{index} {}", printable(name)))?;
    write_symbols(out, design)
}

fn write_delta(out: &mut dyn Write, mut delta: u32) -> io::Result<()> {
    while delta > 0x7f {
        out.write_all(&[delta as u8 | 0x80])?;
        delta >>= 7;
    }
    out.write_all(&[delta as u8])
}

fn write_symbols(out: &mut dyn Write, design: &Design) -> io::Result<()> {
    for (node, name) in design.aig.nodes().zip(design.leaf_names()).filter(|(_, name)| !name.is_empty()) {
        match design.aig.kind(node) {
            Kind::Input(index) => writeln!(out, "i{index} {}", printable(&name))?,
            Kind::Latch(index) => writeln!(out, "l{index} {}", printable(&name))?,
            Kind::False | Kind::And(_) => {}
        }
    }
    labels(design)
        .zip(&design.properties)
        .try_for_each(|(label, property)| writeln!(out, "{label} {}", printable(&property.name)))?;
    design
        .constraints
        .iter()
        .enumerate()
        .try_for_each(|(index, constraint)| writeln!(out, "c{index} {}", printable(&constraint.name)))
}
