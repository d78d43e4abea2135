//! Yosys's flip-flops and latches, as one description.

use lower::{Clock, Net, ONE, Storage, Write, ZERO};
use smallvec::smallvec;

use super::cells::Import;
use super::json::{Bit, Cell};

impl Import {
    /// One bit of a cell that keeps a value. In a type such as `$_DFF_PN0_`, the letters give each
    /// control's polarity or value.
    pub fn storage(&mut self, cell: &Cell, bit: usize) -> Option<Storage> {
        let name = cell.kind.strip_prefix("$_").and_then(|name| name.strip_suffix('_')).unwrap_or(&cell.kind);
        let (family, letters) = name.split_once('_').unwrap_or((name, ""));
        let letters = letters.as_bytes();
        let data = cell.port("D").get(bit).copied();
        // One that only keeps its value, such as a word of a ROM, has no timing.
        let is_constant = data == cell.port("Q").get(bit).copied();
        let data = self.net(data.unwrap_or(Bit::Constant(false)));
        let [clock, wide_clock, enable, reset, set, load, loaded] = ["C", "CLK", "E", "R", "S", "L", "AD"]
            .map(|port| cell.port(port).first().map_or(ZERO, |&bit| self.net(bit)));
        let active = |pin: Net, at: usize| pin ^ (letters[at] != b'P');
        let clocked = || Some(Clock::Rise(active(clock, 0)));
        let enabled = || (active(enable, 0), data);
        let reset_to_value = || (active(reset, 1), ZERO ^ (letters[2] == b'1'));
        let set_clear = |at: usize| [(active(set, at), ONE), (active(reset, at + 1), ZERO)];
        let (clock, overrides) = match (family, letters.len()) {
            ("$anyconst", 0) => (None, smallvec![]),
            ("FF" | "$anyinit", 0) => ((!is_constant).then_some(Clock::Step), smallvec![]),
            ("$dff", 0) => (Some(Clock::Rise(wide_clock ^ !cell.is_set("CLK_POLARITY"))), smallvec![]),
            ("DFF", 1) => (clocked(), smallvec![]),
            ("DFF", 3) => (clocked(), smallvec![reset_to_value()]),
            ("ALDFF", 2) => (clocked(), smallvec![(active(load, 1), loaded)]),
            ("DFFSR", 3) => (clocked(), set_clear(1).into_iter().collect()),
            ("DLATCH", 1) => (None, smallvec![enabled()]),
            ("DLATCH", 3) => (None, smallvec![enabled(), reset_to_value()]),
            ("DLATCHSR", 3) => (None, [enabled()].into_iter().chain(set_clear(1)).collect()),
            ("SR", 2) => (None, set_clear(0).into_iter().collect()),
            _ => return None,
        };
        let writes = clock.map(|clock| Write::always(clock, data)).into_iter().collect();
        Some(Storage { writes, overrides, ..Storage::default() })
    }
}
