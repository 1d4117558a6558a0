//! Each job has threads of its own, which end with it. So a forked process misses none, and a job stops alone.

use std::{
    any::Any,
    panic::{self, AssertUnwindSafe},
    process,
    sync::{
        Arc, Once,
        atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::SeqCst},
    },
    thread,
};

use panda_base::{
    error::{Error, Result},
    held::{self, Held},
    interrupt::{self, Interrupted},
};
use rayon::{ThreadBuilder, ThreadPoolBuilder};

/// What the command line's main thread has on Linux.
const STACK_BYTES: usize = 8 << 20;

static RUNNING: AtomicUsize = AtomicUsize::new(0);
/// The process in which those jobs run.
static PROCESS: AtomicU32 = AtomicU32::new(0);

/// Starts `work`, which sees `files` and stops once `stop` is set. `finish` gets its result.
pub fn spawn<T: Send>(
    files: Arc<Held>,
    stop: Arc<AtomicBool>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
    finish: impl FnOnce(Result<T>) + Send + 'static,
) -> Result<()> {
    refuse_after_busy_fork()?;
    // Panics become exceptions. This module has its own copy of `std`, so no other module's hook changes.
    static QUIET: Once = Once::new();
    QUIET.call_once(|| panic::set_hook(Box::new(|_| {})));

    let run = move || {
        let result = panic::catch_unwind(AssertUnwindSafe(|| on_new_pool(&files, &stop, work)));
        RUNNING.fetch_sub(1, SeqCst);
        finish(result.unwrap_or_else(|cause| Err(explain(&*cause))));
    };
    RUNNING.fetch_add(1, SeqCst);
    thread::Builder::new().spawn(run).map(drop).map_err(|cause| {
        RUNNING.fetch_sub(1, SeqCst);
        no_threads(cause)
    })
}

/// A job that ran during the fork may have held a lock, which nothing in this process will release.
pub fn refuse_after_busy_fork() -> Result<()> {
    if PROCESS.load(SeqCst) != process::id() && RUNNING.load(SeqCst) > 0 {
        return Err(Error::new(
            "this process was forked while PANDA was at work in another thread; fork when it is idle, or use \
             multiprocessing's \"spawn\" method",
        ));
    }
    PROCESS.store(process::id(), SeqCst);
    Ok(())
}

fn on_new_pool<T: Send>(
    files: &Arc<Held>,
    stop: &Arc<AtomicBool>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let serve = |thread: ThreadBuilder| {
        held::enter(files.clone());
        interrupt::watch(stop.clone());
        thread.run();
    };
    let builder = ThreadPoolBuilder::new().stack_size(STACK_BYTES);
    builder.build_scoped(serve, |pool| pool.install(work)).map_err(no_threads)?
}

fn no_threads(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("no thread can be started: {cause}"))
}

fn explain(panic: &(dyn Any + Send)) -> Error {
    if panic.is::<Interrupted>() {
        return Error::new("the work was stopped");
    }
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
    Error::new(format!("a fault in PANDA itself, which is worth reporting: {}", text.unwrap_or("no message")))
}
