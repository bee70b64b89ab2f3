use std::process::ExitCode;

fn main() -> ExitCode {
    sidecad::main()
}
