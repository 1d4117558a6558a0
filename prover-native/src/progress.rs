//! A progress bar on a terminal, once the work has taken a second.

use std::{
    io::{self, IsTerminal},
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use panda_library::workflow::Progress;

use super::console::{Console, remark};

const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(120);

struct Bar(ProgressBar);

impl Progress for Bar {
    fn begin(&self, stage: &'static str, steps: usize) {
        let template = match steps {
            0 | 1 => "{spinner} {msg} ({elapsed})",
            _ => "{spinner} {msg} [{bar:24}] {pos} of {len} ({elapsed})",
        };
        let style = ProgressStyle::with_template(template).expect("the templates above are valid");
        self.0.set_style(style.progress_chars("=> "));
        self.0.set_length(steps as u64);
        self.0.set_position(0);
        self.0.set_message(stage);
    }

    fn advance(&self, steps: usize) {
        self.0.inc(steps as u64);
    }

    fn note(&self, text: &str) {
        self.0.suspend(|| remark("note", text));
    }
}

/// Runs `work`. The bar is gone when this returns, so that results never mix with it.
pub fn with_progress<T>(console: Console, work: impl FnOnce(&dyn Progress) -> T) -> T {
    if let Console::Caller(caller) = console {
        return work(caller);
    }
    let bar = &Bar(ProgressBar::hidden());
    if !io::stderr().is_terminal() {
        return work(bar);
    }
    bar.begin("Reading", 1);
    let result = thread::scope(|scope| {
        let (_working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            let still_working = |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if still_working(DELAY) {
                bar.0.set_draw_target(ProgressDrawTarget::stderr());
                while still_working(TICK) {
                    bar.0.tick();
                }
            }
        });
        work(bar)
    });
    bar.0.finish_and_clear();
    result
}
