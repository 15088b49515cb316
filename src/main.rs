//! The `zhupi` program.

fn main() -> std::process::ExitCode {
    zhupi::run()
}
