//! Random programs, as we lower them and as simulators run them.

mod icarus;
mod random_module;
#[allow(dead_code)]
#[path = "../cli/support.rs"]
mod support;
