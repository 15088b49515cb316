//! `zhupi` for Windows' Start menu and file icons: the same program, with no console beside its window.

#![windows_subsystem = "windows"]

fn main() -> std::process::ExitCode {
    zhupi::run()
}
