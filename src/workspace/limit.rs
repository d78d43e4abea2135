//! Keeps the process under a memory limit.

use std::time::Duration;

use crossbeam_channel::RecvTimeoutError;
use engine::Control;

const INTERVAL: Duration = Duration::from_millis(5);
/// From this fraction of the limit on, the engine sheds work.
const TIGHT: f64 = 0.7;
/// From this fraction on, it stops; the rest is for winding down and for the report.
const FULL: f64 = 0.92;

/// Runs `work` while another thread tells the engine how much memory is left.
pub fn guard<T>(limit: Option<usize>, control: &Control, work: impl FnOnce() -> T) -> T {
    let Some(limit) = limit else {
        return work();
    };
    std::thread::scope(|threads| {
        let (_working, done) = crossbeam_channel::bounded::<()>(0);
        threads.spawn(move || {
            loop {
                let used =
                    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem) as f64 / limit as f64;
                control.set_short_of_memory(used > TIGHT);
                if used > FULL {
                    control.run_out_of_memory();
                }
                if done.recv_timeout(INTERVAL) != Err(RecvTimeoutError::Timeout) {
                    break;
                }
            }
        });
        work()
    })
}
