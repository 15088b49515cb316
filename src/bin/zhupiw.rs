//! `zhupi` for Windows' Start menu and file icons: the same program, with no console beside its window.

#![windows_subsystem = "windows"]

/// The same allocator as `zhupi`'s. The library leaves that choice to the program that uses it.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    zhupi::run()
}
