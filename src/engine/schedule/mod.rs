//! Who runs when: phases, their lanes, and the turns that those take on the cores.

pub mod aside;
pub mod board;
pub mod control;
pub mod lane;
pub mod phase;
pub mod plan;
pub mod sequel;
pub mod task;
pub mod turns;
