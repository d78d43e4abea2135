fn main() -> std::process::ExitCode {
    firstfail::run()
}
