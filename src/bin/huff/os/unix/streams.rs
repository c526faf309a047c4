//! Standard input and output, and other files that can keep the program waiting.
#![allow(unsafe_code)]

use std::fs::{File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::path::Path;
use std::time::Duration;

use nix::errno::Errno;
use nix::libc;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

/// Before `main`, Rust puts /dev/null in place of a closed standard stream, so output would vanish
/// and input be empty. This runs earlier still, and puts it there the wrong way round. Using the
/// stream then fails, as it would have.
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static KEEP_CLOSED: extern "C" fn() = {
    extern "C" fn keep_closed() {
        for (stream, access) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY)] {
            // SAFETY: both are plain system calls, and `open` takes the lowest free descriptor,
            // which nothing owns yet.
            unsafe {
                if libc::fcntl(stream, libc::F_GETFD) == -1 {
                    libc::open(c"/dev/null".as_ptr(), access);
                }
            }
        }
    }
    keep_closed
};

/// Standard input or output as a file, with no buffer in the way.
pub fn as_file(stream: impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// Every open file has metadata here, whatever it is.
pub fn metadata_of(file: &File) -> io::Result<Option<Metadata>> {
    file.metadata().map(Some)
}

/// No name alone makes a device here. Its metadata tells.
pub fn is_device_name(_path: &Path) -> bool {
    false
}

/// Opens a device or a FIFO for writing.
pub fn open_in_place(path: &Path) -> io::Result<File> {
    File::options().write(true).open(path)
}

/// Lets a pipe hold a whole block, so that its two ends take turns less often.
pub fn grow_pipe_buffer(_pipe: &File) {
    #[cfg(target_os = "linux")]
    {
        const PIPE_BUFFER_SIZE: libc::c_int = 1 << 20;
        let _ = nix::fcntl::fcntl(_pipe, nix::fcntl::F_SETPIPE_SZ(PIPE_BUFFER_SIZE));
    }
}

/// Waits for up to `patience`, and returns whether a read would then answer at once.
pub fn wait_for_input(file: &File, patience: Duration) -> bool {
    let timeout = PollTimeout::try_from(patience).unwrap_or(PollTimeout::MAX);
    // Any other failure is left for the read to meet.
    !matches!(
        poll(&mut [PollFd::new(file.as_fd(), PollFlags::POLLIN)], timeout),
        Ok(0) | Err(Errno::EINTR)
    )
}

/// One write, which waits for room even if another process has made the stream non-blocking.
pub fn write_waiting(stream: &impl AsFd, bytes: &[u8]) -> io::Result<usize> {
    loop {
        match nix::unistd::write(stream, bytes) {
            Err(Errno::EAGAIN) => {
                poll(&mut [PollFd::new(stream.as_fd(), PollFlags::POLLOUT)], PollTimeout::NONE)?;
            }
            written => return Ok(written?),
        }
    }
}
