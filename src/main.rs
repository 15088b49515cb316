//! The `zhupi` program.

/// Tagging makes and frees many small lists, for which the system's allocator is slow.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    zhupi::run()
}
