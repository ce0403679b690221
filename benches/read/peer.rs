//! The other readers and the Python package, each in a process of its own that times itself.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use crate::ours::Shape;

pub struct Peer {
    child: Child,
    output: BufReader<ChildStdout>,
}

impl Peer {
    pub fn c(path: &Path, shape: &Shape, scratch: &Path) -> Self {
        let program = scratch.join("zlib_loop");
        let built = Command::new("gcc")
            .args(["-O2", "benches/peers/zlib_loop.c", "-lz", "-o"])
            .arg(&program)
            .status();
        assert!(
            built.is_ok_and(|status| status.success()),
            "the C peer needs gcc and zlib's headers"
        );
        Self::start(&mut Command::new(program), path, shape)
    }

    pub fn numpy(path: &Path, shape: &Shape) -> Self {
        Self::start(Command::new("python3").arg("benches/peers/numpy_reader.py"), path, shape)
    }

    pub fn python_package(path: &Path) -> Self {
        Self::spawn(Command::new("python3").arg("benches/peers/python_calls.py").arg(path))
    }

    fn start(command: &mut Command, path: &Path, shape: &Shape) -> Self {
        command.arg(path).args(
            [shape.rays, shape.gates, shape.each_moment().len()].map(|size| size.to_string()),
        );
        Self::spawn(command)
    }

    fn spawn(command: &mut Command) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Self { output: BufReader::new(child.stdout.take().unwrap()), child }
    }

    fn send(&mut self, command: &[u8]) {
        self.child.stdin.as_mut().unwrap().write_all(command).unwrap();
    }

    pub fn run(&mut self) -> f64 {
        self.time("r")
    }

    /// The seconds that the peer takes over `command`.
    pub fn time(&mut self, command: &str) -> f64 {
        self.send(command.as_bytes());
        let mut line = String::new();
        self.output.read_line(&mut line).unwrap();
        line.trim().parse().expect("the peer prints its time")
    }

    pub fn assert_agrees(mut self, ours: &[f32]) {
        self.send(b"d");
        for (index, &our) in ours.iter().enumerate() {
            let mut bytes = [0; 4];
            self.output.read_exact(&mut bytes).unwrap();
            let their = f32::from_ne_bytes(bytes);
            assert!(
                (our - their).abs() <= 1e-4 || (our.is_nan() && their.is_nan()),
                "value {index}: {our} against {their}"
            );
        }
        self.finish();
    }

    pub fn finish(mut self) {
        drop(self.child.stdin.take());
        assert!(self.child.wait().unwrap().success());
    }
}
