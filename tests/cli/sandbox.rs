//! A temporary folder to run shell commands in, with `huff` on the path.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use crate::script::{Ran, Running, TIME_LIMIT};

/// Root passes every permission check, so under root the commands run as this user instead.
const NOBODY: u32 = 65534;

pub struct Sandbox {
    root: tempfile::TempDir,
    user: Option<u32>,
}

impl Sandbox {
    pub fn new() -> Self {
        let root = tempfile::tempdir().unwrap();
        fs::set_permissions(root.path(), fs::Permissions::from_mode(0o755)).unwrap();
        let user = (root.path().metadata().unwrap().uid() == 0).then_some(NOBODY);
        // The build folder may be closed to that user. A child copies, because a file that this
        // process has open for writing could leak into another test's child and be busy.
        let (built, binary) = (env!("CARGO_BIN_EXE_huff"), root.path().join("huff"));
        if fs::hard_link(built, &binary).is_err() {
            assert!(Command::new("cp").arg(built).arg(binary).status().unwrap().success());
        }
        let sandbox = Self { root, user };
        fs::create_dir(sandbox.path("")).unwrap();
        std::os::unix::fs::chown(sandbox.path(""), user, user).unwrap();
        sandbox
    }

    /// One whose commands run as root, if the tests do. `$AS_USER` before a command drops that.
    pub fn for_root() -> Option<Self> {
        let mut sandbox = Self::new();
        (sandbox.user.take().is_some() || skip("only root can give files away")).then_some(sandbox)
    }

    pub fn with(name: &str, bytes: &[u8]) -> Self {
        let sandbox = Self::new();
        sandbox.write(name, bytes);
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.path().join("work").join(name)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        fs::write(self.path(name), bytes).unwrap();
        std::os::unix::fs::chown(self.path(name), self.user, self.user).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Every name in the folder, hidden ones too.
    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = fs::read_dir(self.path(""))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned())
            .collect();
        names.sort();
        names
    }

    /// Starts `script`, which stops at the first command that fails.
    pub fn spawn(&self, script: &str) -> Running {
        let mut command = Command::new("bash");
        command.current_dir(self.path(""));
        command.env(
            "PATH",
            format!("{}:{}:/usr/sbin", self.root.path().display(), std::env::var("PATH").unwrap()),
        );
        command.env("AS_USER", format!("setpriv --reuid={NOBODY} --regid={NOBODY} --clear-groups"));
        // A distribution's build sets this, and it would change the times in archives.
        command.env_remove("SOURCE_DATE_EPOCH");
        if let Some(user) = self.user {
            command.uid(user).gid(user);
        }
        // Outside the working folder, whose names the tests check.
        let log = tempfile::NamedTempFile::new_in(self.root.path()).unwrap();
        std::os::unix::fs::chown(log.path(), self.user, self.user).unwrap();
        Running::start(command, script, log, TIME_LIMIT)
    }

    #[track_caller]
    pub fn exits(&self, status: i32, script: &str) -> Ran {
        self.spawn(script).finish(status)
    }

    #[track_caller]
    pub fn ok(&self, script: &str) -> Ran {
        self.exits(0, script)
    }

    /// The script must exit with 1, say all of `words`, and leave the folder as it was.
    #[track_caller]
    pub fn fails(&self, script: &str, words: &[&str]) -> Ran {
        let before = self.names();
        let ran = self.exits(1, script);
        for word in words {
            assert!(ran.stderr.contains(word), "{word:?} was not said\n{}", ran.transcript);
        }
        assert_eq!(self.names(), before, "the folder changed\n{}", ran.transcript);
        ran
    }

    /// Waits until a running huff has made its temporary file or folder, and returns that.
    pub fn temporary(&self) -> PathBuf {
        let deadline = Instant::now() + TIME_LIMIT;
        loop {
            if let Some(name) = self.names().iter().find(|name| name.starts_with(".huff-")) {
                return self.path(name);
            }
            assert!(Instant::now() < deadline, "no temporary file appeared");
            std::thread::yield_now();
        }
    }
}

impl Drop for Sandbox {
    /// Read-only folders could not be removed.
    fn drop(&mut self) {
        let _ = Command::new("chmod").args(["-R", "u+rwx"]).arg(self.path("")).status();
    }
}

#[track_caller]
pub fn assert_has(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "{word:?} is not in:\n{text}");
    }
}

/// Whether a tool that only some tests need is installed. In CI it must be.
pub fn has(tool: &str) -> bool {
    let is_there = Sandbox::new().spawn(&format!("type {tool}")).wait().status.success();
    assert!(is_there || std::env::var_os("CI").is_none(), "{tool} is not installed");
    is_there || skip(&format!("{tool} is not installed"))
}

/// Whether the system lets a user have mounts and processes of their own.
pub fn can_unshare() -> bool {
    let probe = Sandbox::new().spawn("unshare -Urmpf mount -t tmpfs none .").wait();
    probe.status.success() || skip("user namespaces are not allowed")
}

/// Whether the temporary folder can hold ACLs and extended attributes.
pub fn has_attributes() -> bool {
    let probe = || Sandbox::new().spawn("setfacl -m u:1:r . && setfattr -n user.a .").wait();
    has("setfacl")
        && has("setfattr")
        && (probe().status.success() || skip("the file system has no ACLs or attributes"))
}

fn skip(reason: &str) -> bool {
    // Not `eprintln`, whose output a passing test hides.
    let _ = writeln!(std::io::stderr(), "a test is skipped, because {reason}");
    false
}
