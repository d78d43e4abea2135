//! The parts of Yosys's JSON netlist that we read.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(try_from = "Value")]
pub enum Bit {
    Net(u32),
    Constant(bool),
    /// `x` or `z`: any value, afresh in each cycle.
    Unknown,
}

impl TryFrom<Value> for Bit {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        match value.as_str() {
            Some("0") => Ok(Self::Constant(false)),
            Some("1") => Ok(Self::Constant(true)),
            Some(_) => Ok(Self::Unknown),
            None => value.as_u64().and_then(|net| net.try_into().ok()).map(Self::Net).ok_or("not a bit"),
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Attributes {
    pub src: String,
    /// Most significant first.
    pub init: String,
    pub top: Option<Value>,
    pub firstfail_delayed: Option<Value>,
}

#[derive(Deserialize)]
pub struct Cell {
    #[serde(rename = "type")]
    pub kind: String,
    pub hide_name: u8,
    #[serde(default)]
    pub parameters: BTreeMap<String, Value>,
    #[serde(default)]
    pub attributes: Attributes,
    #[serde(default)]
    pub port_directions: BTreeMap<String, Direction>,
    #[serde(default)]
    pub connections: BTreeMap<String, Vec<Bit>>,
}

impl Cell {
    pub fn port(&self, name: &str) -> &[Bit] {
        self.connections.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn pin(&self, name: &str) -> Bit {
        self.port(name).first().copied().unwrap_or(Bit::Unknown)
    }

    /// A string, or the binary digits of a number.
    pub fn parameter(&self, name: &str) -> &str {
        self.parameters.get(name).and_then(Value::as_str).unwrap_or_default()
    }

    /// Whether a numeric parameter is other than zero.
    pub fn is_set(&self, name: &str) -> bool {
        self.parameter(name).contains('1')
    }

    /// Each bit that the cell drives, with its place in its port.
    pub fn outputs(&self) -> impl Iterator<Item = (usize, Bit)> {
        let is_output = |port: &String| {
            self.port_directions.get(port).is_none_or(|&direction| direction != Direction::Input)
        };
        self.connections
            .iter()
            .filter(move |(port, _)| is_output(port))
            .flat_map(|(_, bits)| bits.iter().copied().enumerate())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Input,
    Output,
    Inout,
}

#[derive(Deserialize)]
pub struct Port {
    pub direction: Direction,
    pub bits: Vec<Bit>,
}

#[derive(Deserialize)]
pub struct Wire {
    pub hide_name: u8,
    pub bits: Vec<Bit>,
    #[serde(default)]
    pub offset: i64,
    /// Declared as `[low:high]`.
    #[serde(default)]
    pub upto: u8,
    #[serde(default)]
    pub attributes: Attributes,
}

#[derive(Deserialize)]
pub struct Module {
    #[serde(default)]
    pub attributes: Attributes,
    #[serde(default)]
    pub ports: IndexMap<String, Port>,
    #[serde(default)]
    pub cells: IndexMap<String, Cell>,
    #[serde(default)]
    pub netnames: BTreeMap<String, Wire>,
}

#[derive(Deserialize)]
pub struct Netlist {
    pub modules: BTreeMap<String, Module>,
}
