//! Read in order, work in parallel, write in order.
//!
//! Every thread does all three jobs, so a block stays in one core's cache from reading to coding.
//! A thread that finishes a block queues it, and writes whatever is due unless another thread is
//! already writing. When writing is the slow part, one thread thus writes without a pause, and
//! never waits to be woken.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use super::context::{Context, Lease};
use super::footprint::Footprint;
use crate::memory;
use crate::{Error, Options, Result};

/// Each thread has two jobs in hand, so that it need not wait for an earlier one to be written. To
/// bound memory, it has only one once any job has been larger than this.
const LARGEST_DOUBLED_JOB: usize = 2 << 20;

/// A slice shorter than this is done in place sooner than threads can start and copy it.
const THREADS_FROM: usize = 3 << 20;

/// A first block of this size takes long enough that a second thread should not wait for it.
const LONG_JOB: usize = 1 << 20;

#[derive(Clone, Copy)]
pub enum Threads<'a> {
    /// Each job is written before the next is read.
    One,
    UpTo(&'a Options, Footprint),
}

impl<'a> Threads<'a> {
    /// What the options allow, if that pays for an original of `size` bytes.
    pub fn new(options: &'a Options, footprint: Footprint, size: Option<usize>) -> Self {
        let is_short = size.is_some_and(|size| size <= THREADS_FROM);
        // WebAssembly has neither threads nor a clock.
        if options.threads == 1 || is_short || cfg!(target_family = "wasm") {
            Self::One
        } else {
            Self::UpTo(options, footprint)
        }
    }
}

/// Runs until `read`, which gives the original size of its job, returns zero. Jobs are reused, so
/// `read` gets the buffers of an earlier one. `context` is the calling thread's, and each other
/// thread has its own.
///
/// The error returned is the earliest in the stream, and all before it has been written. But if
/// `write` fails in a way that can be retried, it still gets every job that has been read, and
/// must keep them.
pub fn run<Job: Default + Send>(
    threads: Threads,
    context: &mut Context,
    mut read: impl FnMut(&mut Job) -> Result<usize> + Send,
    work: impl Fn(&mut Job, &mut Context) -> Result<()> + Sync,
    mut write: impl FnMut(&mut Job) -> Result<()> + Send,
) -> Result<()> {
    let Threads::UpTo(options, footprint) = threads else {
        let mut job = Job::default();
        while read(&mut job)? > 0 {
            work(&mut job, context)?;
            write(&mut job)?;
        }
        return Ok(());
    };
    let pipeline = Pipeline {
        options,
        footprint,
        threads: OnceLock::new(),
        input: Mutex::new(Input { read, next: 0, helpers: 0, ended: false }),
        work,
        write: Mutex::new(write),
        queue: Mutex::new(Queue {
            finished: BTreeMap::new(),
            spare: Vec::new(),
            in_hand: 0,
            jobs_per_thread: 2,
            due: 0,
            stopped: false,
            error: None,
        }),
        changed: Condvar::new(),
    };
    thread::scope(|scope| pipeline.serve(scope, context));
    lock(&pipeline.queue).error.take().map_or(Ok(()), Err)
}

struct Pipeline<'a, Job, Read, Work, Write> {
    options: &'a Options,
    footprint: Footprint,
    threads: OnceLock<usize>,
    input: Mutex<Input<Read>>,
    work: Work,
    write: Mutex<Write>,
    queue: Mutex<Queue<Job>>,
    changed: Condvar,
}

struct Input<Read> {
    read: Read,
    next: u64,
    /// How many threads have been asked for, besides the first.
    helpers: usize,
    ended: bool,
}

struct Queue<Job> {
    /// By their number in the stream. `Ok(None)` marks the end.
    finished: BTreeMap<u64, Result<Option<Job>>>,
    spare: Vec<Job>,
    in_hand: usize,
    jobs_per_thread: usize,
    /// The number to write next. It moves on after the write, so only one thread can be writing.
    due: u64,
    stopped: bool,
    error: Option<Error>,
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps trying for about as long as a block takes. A core that goes to sleep can take longer than
/// that to wake, above all in a virtual machine.
fn spin_for<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    let deadline = Instant::now() + Duration::from_micros(500);
    loop {
        match attempt() {
            None if Instant::now() < deadline => thread::yield_now(),
            outcome => return outcome,
        }
    }
}

impl<Job, Read, Work, Write> Pipeline<'_, Job, Read, Work, Write>
where
    Job: Default + Send,
    Read: FnMut(&mut Job) -> Result<usize> + Send,
    Work: Fn(&mut Job, &mut Context) -> Result<()> + Sync,
    Write: FnMut(&mut Job) -> Result<()> + Send,
{
    fn serve<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>, context: &mut Context) {
        let _guard = StopOnPanic(&self.queue, &self.changed);
        while let Some(mut job) = self.empty_job() {
            let mut input =
                spin_for(|| self.input.try_lock().ok()).unwrap_or_else(|| lock(&self.input));
            if input.ended {
                return;
            }
            let (number, got) = (input.next, memory::catch(|| (input.read)(&mut job)));
            input.next += 1;
            input.ended = !matches!(got, Ok(1..));
            // Each further block brings one more thread, so a small input starts none.
            let wants_help = !input.ended && (number > 0 || matches!(got, Ok(LONG_JOB..)));
            input.helpers = input.helpers.saturating_add(wants_help.into());
            let helpers = input.helpers;
            drop(input);
            if got.as_ref().is_ok_and(|&size| size > LARGEST_DOUBLED_JOB) {
                lock(&self.queue).jobs_per_thread = 1;
            }
            if wants_help
                && helpers < *self.threads.get_or_init(|| self.options.thread_count(self.footprint))
            {
                self.start_helper(scope);
            }
            let outcome = match got {
                Ok(1..) => {
                    context.guarded(|context| (self.work)(&mut job, context)).map(|()| Some(job))
                }
                other => other.map(|_| None),
            };
            self.hand_in(number, outcome);
        }
    }

    /// If the system has no thread to give, or no memory for one, those there are do the work.
    fn start_helper<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        if let Ok(mut context) = memory::catch(|| Ok(Lease::new())) {
            let serve = move || self.serve(scope, &mut context);
            let _ = thread::Builder::new().spawn_scoped(scope, serve);
        }
    }

    fn empty_job(&self) -> Option<Job> {
        let threads = self.threads.get().unwrap_or(&1);
        let must_wait = |queue: &mut Queue<Job>| {
            queue.in_hand >= queue.jobs_per_thread * threads && !queue.stopped
        };
        let ready = spin_for(|| Some(lock(&self.queue)).take_if(|queue| !must_wait(queue)));
        let mut queue = self
            .changed
            .wait_while(ready.unwrap_or_else(|| lock(&self.queue)), must_wait)
            .unwrap_or_else(PoisonError::into_inner);
        queue.in_hand += 1;
        (!queue.stopped).then(|| queue.spare.pop().unwrap_or_default())
    }

    fn hand_in(&self, number: u64, outcome: Result<Option<Job>>) {
        let mut queue = lock(&self.queue);
        queue.finished.insert(number, outcome);
        loop {
            let due = queue.due;
            let Some(outcome) = queue.finished.remove(&due) else {
                return;
            };
            drop(queue);
            let write = |mut job| (memory::catch(|| lock(&self.write)(&mut job)), job);
            let written = outcome.map(|job| job.map(write));
            queue = lock(&self.queue);
            match written {
                Ok(Some((Ok(()), job))) => {
                    queue.spare.push(job);
                    queue.in_hand -= 1;
                    queue.due += 1;
                    self.changed.notify_one();
                    continue;
                }
                Ok(Some((Err(error), _))) | Err(error) => {
                    // The jobs after it are still due, unless the error is for good.
                    queue.due += u64::from(error.is_retryable());
                    queue.error = Some(error);
                }
                Ok(None) => {}
            }
            queue.stopped = true;
            self.changed.notify_all();
        }
    }
}

/// A caller's reader or writer may panic. The other threads must not wait for its block forever.
struct StopOnPanic<'a, Job>(&'a Mutex<Queue<Job>>, &'a Condvar);

impl<Job> Drop for StopOnPanic<'_, Job> {
    fn drop(&mut self) {
        if thread::panicking() {
            lock(self.0).stopped = true;
            self.1.notify_all();
        }
    }
}
