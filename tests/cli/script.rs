//! One run of a shell script, with a time limit and a record of the commands that failed.

use std::fs;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use serde_json::Value;
use tempfile::NamedTempFile;

/// Only a hang should reach this, even on a slow and busy machine.
pub const TIME_LIMIT: Duration = Duration::from_secs(120);

/// Logs to a file, because tests assert on standard error. Of a pipeline, bash names only the last
/// command, so the status of each is given.
const LOG_FAILURES: &str =
    r#"trap 'echo "line $LINENO, status ${PIPESTATUS[*]}: $BASH_COMMAND" >>"$FAILURE_LOG"' ERR"#;

/// Dropping this unfinished, as a panic does, kills the script and all that it started.
pub struct Running {
    pub child: Child,
    script: String,
    log: NamedTempFile,
    finished: Sender<()>,
    /// Gives whether it killed the script.
    watchdog: JoinHandle<bool>,
}

pub struct Ran {
    pub status: ExitStatus,
    pub stdout: Vec<u8>,
    pub stderr: String,
    /// For a failure's message: the script, the commands that failed, and standard error.
    pub transcript: String,
}

impl Ran {
    pub fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }

    pub fn json(&self) -> Vec<Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

impl Running {
    pub fn start(mut bash: Command, script: &str, log: NamedTempFile, limit: Duration) -> Self {
        // The trap shares the first line, so that line numbers are the script's own.
        bash.args(["-eE", "-o", "pipefail", "-c", &format!("{LOG_FAILURES}; {script}")]);
        bash.env("FAILURE_LOG", log.path()).process_group(0);
        bash.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let child = bash.spawn().unwrap();
        let group = Pid::from_raw(child.id().try_into().unwrap());
        let (finished, on_finish) = mpsc::channel();
        let watchdog = thread::spawn(move || match on_finish.recv_timeout(limit) {
            Ok(()) => false,
            Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => {
                let _ = killpg(group, Signal::SIGKILL);
                true
            }
        });
        Self { child, script: script.to_owned(), log, finished, watchdog }
    }

    /// Closes the script's input and waits for it to end, with any status.
    #[track_caller]
    pub fn wait(self) -> Ran {
        let output = self.child.wait_with_output().unwrap();
        let _ = self.finished.send(());
        let timed_out = self.watchdog.join().unwrap();
        let numbered = |(number, line): (u32, &str)| format!("{number:3}  {}\n", line.trim_start());
        let transcript = format!(
            "script:\n{}failed commands:\n{}standard error:\n{}",
            (1..).zip(self.script.lines()).map(numbered).collect::<String>(),
            String::from_utf8_lossy(&fs::read(self.log.path()).unwrap()),
            String::from_utf8_lossy(&output.stderr),
        );
        assert!(!timed_out, "the script ran out of time\n{transcript}");
        let stderr = String::from_utf8(output.stderr).expect(&transcript);
        Ran { status: output.status, stdout: output.stdout, stderr, transcript }
    }

    /// Waits for the script, which must exit with `status`.
    #[track_caller]
    pub fn finish(self, status: i32) -> Ran {
        let ran = self.wait();
        assert_eq!(ran.status.code(), Some(status), "wrong exit status\n{}", ran.transcript);
        ran
    }
}

fn start_alone(script: &str, limit: Duration) -> Running {
    Running::start(Command::new("bash"), script, NamedTempFile::new().unwrap(), limit)
}

#[test]
fn a_failure_names_its_command_and_leaves_standard_error_alone() {
    let ran = start_alone("true\ntest 1 = 2\necho unreached", TIME_LIMIT).finish(1);
    assert!(ran.transcript.contains("status 1: test 1 = 2"), "{}", ran.transcript);
    assert_eq!((ran.text(), &ran.stderr[..]), ("", ""));
}

/// The wait ends only once every process that holds the pipes is dead.
#[test]
#[should_panic(expected = "ran out of time")]
fn a_script_that_hangs_is_killed_with_its_children() {
    start_alone("sleep 600 | cat", Duration::from_millis(100)).wait();
}
