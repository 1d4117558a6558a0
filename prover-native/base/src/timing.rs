//! Wall-clock time by phase, summed over the whole process. Only the command line prints it.

use std::{
    cell::RefCell,
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

/// The time spent in one phase, the phases inside it included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Phase {
    /// The enclosing phases on the same thread, outermost first, then this one.
    pub path: Vec<&'static str>,
    pub time: Duration,
    pub calls: u64,
}

static PHASES: Mutex<Vec<Phase>> = Mutex::new(Vec::new());

thread_local! {
    static OPEN: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) };
}

fn all_phases() -> MutexGuard<'static, Vec<Phase>> {
    PHASES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` and adds its time to the phase. It takes a lock, so it belongs outside parallel loops.
pub fn phase<T>(name: &'static str, work: impl FnOnce() -> T) -> T {
    crate::interrupt::checkpoint();
    let index = OPEN.with_borrow_mut(|open| {
        open.push(name);
        let mut phases = all_phases();
        phases.iter().position(|phase| phase.path == *open).unwrap_or_else(|| {
            phases.push(Phase { path: open.clone(), time: Duration::ZERO, calls: 0 });
            phases.len() - 1
        })
    });
    let start = Instant::now();
    let result = work();
    let time = start.elapsed();
    OPEN.with_borrow_mut(Vec::pop);
    let phase = &mut all_phases()[index];
    phase.time += time;
    phase.calls += 1;
    result
}

/// Every phase so far, in the order in which they first began.
pub fn phases() -> Vec<Phase> {
    all_phases().clone()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_phases_are_summed_under_their_parent() {
        let value = phase("outer test", || phase("inner test", || 1) + phase("inner test", || 2));
        assert_eq!(value, 3);
        let ours: Vec<_> = phases().into_iter().filter(|phase| phase.path[0] == "outer test").collect();
        let calls: Vec<_> = ours.iter().map(|phase| (phase.path.join("/"), phase.calls)).collect();
        assert_eq!(calls, [("outer test".to_owned(), 1), ("outer test/inner test".to_owned(), 2)]);
        assert!(ours[0].time >= ours[1].time);
    }
}
