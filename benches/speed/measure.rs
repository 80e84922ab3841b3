//! Running a program, and what it cost.

use std::process::Command;
use std::time::Instant;

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

/// With this set, the benchmark's own binary is the `wirewrap` command, with its extra boards.
pub const AS_WIREWRAP: &str = "WIREWRAP_BENCHMARK_CHILD";
/// Verilator can take very long over timed code, or hang.
const VERILATOR_SECONDS: u32 = 300;

pub struct Cost {
    /// User and system seconds.
    pub cpu: f64,
    pub wall: f64,
    succeeded: bool,
    printed: String,
}

impl Cost {
    /// The number on a line `name: number`.
    pub fn figure(&self, name: &str) -> f64 {
        let number = |line: &str| line.strip_prefix(name)?.strip_prefix(": ")?.parse().ok();
        self.printed.lines().find_map(number).unwrap_or(f64::NAN)
    }

    fn passed(&self) -> bool {
        self.printed.lines().any(|line| line.starts_with("PASS"))
    }
}

pub fn print_peak_memory() {
    let usage = getrusage(UsageWho::RUSAGE_SELF).unwrap();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    // Linux counts the parent's memory in `max_rss`, so its own figure goes first.
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse().ok());
    eprintln!("peak_mb: {}", peak.unwrap_or(usage.max_rss() as f64 / 1024.0) / 1024.0);
}

/// A folder of its own to run programs in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn measure(&self, command: &mut Command, arguments: &str) -> Cost {
        let cpu = || {
            let usage = getrusage(UsageWho::RUSAGE_CHILDREN).unwrap();
            (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6
        };
        let (before, started) = (cpu(), Instant::now());
        let output = command.args(arguments.split_whitespace()).current_dir(self.0.path()).output();
        let (cpu, wall) = (cpu() - before, started.elapsed().as_secs_f64());
        let output = output.unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let printed =
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        Cost { cpu, wall, succeeded: output.status.success(), printed }
    }

    pub fn run(&self, program: &str, arguments: &str) -> Cost {
        let cost = self.measure(&mut Command::new(program), arguments);
        assert!(cost.succeeded, "{program} {arguments}: {}", cost.printed);
        cost
    }

    /// Runs a test bench, whose checks must pass.
    pub fn bench(&self, program: &str, arguments: &str) -> Cost {
        let cost = self.run(program, arguments);
        assert!(cost.passed(), "{}", cost.printed);
        cost
    }

    pub fn on_threads(&self, threads: usize, arguments: &str) -> Cost {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.env(AS_WIREWRAP, "1").env("RAYON_NUM_THREADS", threads.to_string());
        let cost = self.measure(&mut command, arguments);
        assert!(cost.succeeded, "wirewrap {arguments}: {}", cost.printed);
        cost
    }

    pub fn wirewrap(&self, arguments: &str) -> Cost {
        self.on_threads(1, arguments)
    }

    /// The run of a binary that Verilator builds, if both end in time and its checks pass.
    pub fn verilator(&self, sources: &str) -> Option<Cost> {
        let timed = |arguments: &str| {
            let cost = self
                .measure(&mut Command::new("timeout"), &format!("{VERILATOR_SECONDS} {arguments}"));
            cost.succeeded.then_some(cost)
        };
        timed(&format!("verilator --binary --timing -O3 -Wno-fatal -j 0 -o bench {sources}"))?;
        timed("obj_dir/bench").filter(Cost::passed)
    }
}

/// The median of three runs of each. They take turns, so that a busy spell of the machine hits all alike.
pub fn in_turns<const N: usize>(runs: [&dyn Fn() -> Cost; N]) -> [Cost; N] {
    let mut costs = [(); N].map(|()| Vec::new());
    for _ in 0..3 {
        costs.iter_mut().zip(runs).for_each(|(costs, run)| costs.push(run()));
    }
    costs.map(|mut runs| {
        runs.sort_by(|a, b| a.wall.total_cmp(&b.wall));
        runs.swap_remove(1)
    })
}
